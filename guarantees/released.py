"""Released tables whose entries each segment now states. Only their old names lead here."""

from guarantees.segments import SEGMENTS, book_kinds

KINDS = {line: wording for kind in book_kinds().values() for line, wording in kind.wordings.items()}
PREFIXES = {code: segment.fund.parameter_prefix for code, segment in SEGMENTS.items()}
NOTICES = {code: segment.fund.notice for code, segment in SEGMENTS.items()}
