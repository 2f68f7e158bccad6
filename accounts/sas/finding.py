"""Holders and accounts by what people type: part of a name, a document or a code."""

from django.db.models import Q, QuerySet

from core.search import containing, with_every_word


def _holder_matches(word: str, holder: str = "") -> Q:
    """A document is typed with or without its points and its hyphen."""
    number = "".join(filter(str.isalnum, word)).upper() or "-"
    return (
        containing(word, f"{holder}name")
        | Q(**{f"{holder}document_number__startswith": number})
        | Q(**{f"{holder}document_number": f"{number[:-1]}-{number[-1]}"})
    )


def _account_matches(word: str) -> Q:
    return containing(word, "code", "name") | Q(member__code=word.upper()) | _holder_matches(word, "holder__")


def find_holders(holders: QuerySet, text: str) -> QuerySet:
    return with_every_word(holders, text, _holder_matches)


def find_accounts(accounts: QuerySet, text: str) -> QuerySet:
    return with_every_word(accounts, text, _account_matches)
