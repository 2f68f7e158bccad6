"""Readers of the sanctions lists, in the formats that OFAC, the UN, the UK and the EU publish."""

from accounts.screening.lists.entry import Listed, ListError
from accounts.screening.lists.published import read_published

__all__ = ["ListError", "Listed", "read_published"]
