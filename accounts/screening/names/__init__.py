"""Finds the listed names that resemble a holder's."""

from accounts.screening.names.index import NameIndex

__all__ = ["NameIndex"]
