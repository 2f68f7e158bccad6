"""The ledger's accounts, by name."""

from django.utils.translation import gettext as _
from django.utils.translation import gettext_lazy

from core.refusals import Text

PURPOSES: dict[str, Text] = {}  # of collateral
OUTSIDE = {"market": gettext_lazy("The market"), "issuer": gettext_lazy("The issuer")}
OF_THE_HOUSE = {
    "daily": gettext_lazy("Daily settlement"),
    "set-off": gettext_lazy("Amounts set off"),
    "delays": gettext_lazy("Delays"),
    "credit": gettext_lazy("Credit line"),
    "retained": gettext_lazy("Shares held back"),
    "escrow": gettext_lazy("Held for repos and loans"),
    "default": gettext_lazy("Default"),
    "auctions": gettext_lazy("Auctions"),
    "capital": gettext_lazy("Its own capital"),
    "suspense": gettext_lazy("In suspense"),
}


def ledger_account(name: str) -> str:
    match name.split(":"):
        case ["cash", firm]:
            return _("Cash account of %(firm)s") % {"firm": firm}
        case ["securities", member, account]:
            return _("Securities account %(account)s") % {"account": f"{member}/{account}"}
        case ["collateral", member, purpose, *account]:
            return f"{PURPOSES.get(purpose, purpose)} · {'/'.join([member, *account])}"
        case ["house", *uses]:
            return " · ".join([_("Clearing house"), *(str(OF_THE_HOUSE.get(use, use)) for use in uses)])
    return str(OUTSIDE.get(name, name))
