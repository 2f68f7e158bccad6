"""Tells how text is encoded: UTF-16 or UTF-32, UTF-8, or else Windows-1252 unless it is evidently something else."""

import codecs
import re

# In Windows-1252 these would be "Ã" or "â€" before a symbol. Portuguese does end capitals so: “IRMÃ”.
_UTF8_SIGN = re.compile(
    rb"\xc3(?!(?<=[A-Z\xc7]\xc3)[\x85\x92\x94\x96\xa0\xbb](?![A-Za-z]))[\x80-\xbf]|\xe2\x80[\x80-\xbf]"
)
# The second byte of an East Asian character may be ASCII. A bar is left out, since it may separate cells.
_WORD = re.compile(rb"(?<![A-Za-z])[A-Za-z]*(?:[\x80-\xff][@\[-`{}~]?[A-Za-z]*){1,100}")
_BYTE_PAIRS = re.compile(rb"(?:[\x81-\xfe].){2,}")
_NOT_ASCII = re.compile(r"[^\x00-\x7f]+")
# How MS-DOS writes Pérez, Muñoz, Gómez and MUÑOZ.
_DOS_ACCENT = re.compile("[A-Za-z][‚¤¢][a-z]|[A-Z]¥[A-Z]")
_PUNCTUATION = "\xa0\xad‘’“”„«»–—…•·´¿¡°ºª€£®©™"
_WITHIN_A_WORD = re.compile("[\xa0’´–_]")


class WrongEncoding(ValueError):
    """`is_mixed` when other lines are UTF-8."""

    def __init__(self, content: bytes, position: int, *, is_mixed: bool = False) -> None:
        self.line = (content.count(b"\n", 0, position) or content.count(b"\r", 0, position)) + 1
        self.is_mixed = is_mixed
        super().__init__(self.line)


def wide_encoding(content: bytes) -> str | None:
    """UTF-32 or UTF-16 by its mark, or UTF-16 by the zero byte that goes with each Latin character."""
    if content.startswith((codecs.BOM_UTF32_LE, codecs.BOM_UTF32_BE)):
        return "utf-32"
    if content.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)):
        return "utf-16"
    return _mostly_latin(content[:200]) or _all_latin(content[:16])


def _mostly_latin(head: bytes) -> str | None:
    even, odd = head[::2], head[1::2]
    is_binary = (0, 0) in zip(even, odd, strict=False)  # such as the padding that opens Excel's workbooks
    if is_binary or head.count(0) <= len(head) // 3:
        return None
    return "utf-16-le" if odd.count(0) > even.count(0) else "utf-16-be"


def _all_latin(opening: bytes) -> str | None:
    even, odd = opening[::2], opening[1::2]
    if odd and all(even) and not any(odd):
        return "utf-16-le"
    return "utf-16-be" if odd and all(odd) and not any(even) else None


def decode_unmarked(content: bytes) -> str:
    try:
        return content.decode("utf-8-sig")
    except UnicodeDecodeError as error:
        has_mark = content.startswith(codecs.BOM_UTF8)
        first_bad = error.start + len(codecs.BOM_UTF8) * has_mark
    if has_mark or _UTF8_SIGN.search(content):
        raise WrongEncoding(content, first_bad, is_mixed=True)
    western: set[bytes] = set()
    for word in _WORD.finditer(content):
        if word[0] not in western:
            if not _may_be_western(word[0]):
                raise WrongEncoding(content, word.start())
            western.add(word[0])
    return content.decode("cp1252")


def _may_be_western(word: bytes) -> bool:
    """Western words have accents among plain letters, three in a row at most (Küçük); other scripts, nothing else."""
    try:
        text = word.decode("cp1252")
    except UnicodeDecodeError:
        return False
    longest_run = max(sum(each not in _PUNCTUATION for each in run) for run in _NOT_ASCII.findall(text))
    has_plain_letter = any(each.isascii() for each in text)
    if longest_run > (3 if has_plain_letter else 2) or _DOS_ACCENT.search(text):
        return False
    if not _BYTE_PAIRS.fullmatch(word):
        return True
    letters = _WITHIN_A_WORD.sub("", text.strip(_PUNCTUATION))
    return len(letters) < 2 or (letters.isalpha() and has_plain_letter)
