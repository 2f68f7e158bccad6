"""The lists that the clearing house always consults (art. 1.11.1.2), and what is amiss with a loaded one."""

from collections.abc import Iterable
from datetime import date

from django.utils.translation import gettext as _
from django.utils.translation import gettext_lazy

ARTICLE = "1.11.1.2"
MANDATORY = {
    "ofac": gettext_lazy("OFAC"),
    "uk": gettext_lazy("United Kingdom"),
    "comptroller": gettext_lazy("Contraloría General"),
    "un": gettext_lazy("United Nations"),
    "us_fto": gettext_lazy("US State Department's terrorist organisations"),
    "eu_groups": gettext_lazy("EU terrorist organisations"),
    "eu_persons": gettext_lazy("EU terrorist persons"),
}
OLD_AFTER_DAYS = 30  # assumed


def missing_from(covered: Iterable[str]) -> list[str]:
    loaded = set(covered)
    return [code for code in MANDATORY if code not in loaded]


def names_of(codes: Iterable[str]) -> str:
    return "; ".join(str(MANDATORY[code]) for code in codes)


def missing_notice(missing: list[str]) -> str:
    message = _("Screening is incomplete. These mandatory lists are not loaded (art. %(article)s): %(lists)s.")
    return message % {"article": ARTICLE, "lists": names_of(missing)} if missing else ""


def is_old(as_of: date, today: date) -> bool:
    return (today - as_of).days > OLD_AFTER_DAYS


def list_warnings(list_format: str, alias_count: int, as_of: date | None, today: date) -> list[str]:
    warnings = []
    if as_of and is_old(as_of, today):
        warnings.append(_("This edition is %(days)s days old. Load the current one.") % {"days": (today - as_of).days})
    if list_format == "ofac_csv" and not alias_count:
        warnings.append(_("It has no aliases. Load OFAC's file of aliases with it."))
    return warnings
