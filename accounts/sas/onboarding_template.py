"""The template of a file of clients, in the words of the reader's own forms."""

from django.utils.text import capfirst
from django.utils.translation import get_language
from django.utils.translation import gettext as _

from accounts.sas.holder import HOLDER_FIELDS, Holder
from accounts.sas.models import Account
from accounts.sas.onboarding_columns import ACCOUNT_FIELDS, columns, example_rows

KEPT_AS_CODES = ("document_type", "country", "kind")  # as people write them: CC, CO, ISA


def template_in_words() -> tuple[list[str], list[list[str]]]:
    """In English the columns go by their own names, which programs write."""
    names = [column.name for column in columns()]
    if (get_language() or "").startswith("en"):
        return names, example_rows()
    fields = {name: Account._meta.get_field(name) for name in ACCOUNT_FIELDS}
    fields |= {name: Holder._meta.get_field(name) for name in HOLDER_FIELDS}
    titles = {name: str(getattr(field, "verbose_name", name)) for name, field in fields.items()}
    titles["agents_may_view"] = _("agent may view")

    def said(name: str, cell: str) -> str:
        if name in KEPT_AS_CODES:
            return cell.upper()
        return str(dict(getattr(fields.get(name), "flatchoices", ())).get(cell, cell))

    rows = [[said(name, cell) for name, cell in zip(names, row, strict=True)] for row in example_rows()]
    return [capfirst(titles[name]) for name in names], rows
