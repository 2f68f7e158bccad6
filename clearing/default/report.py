"""A close-out's report, as far as one user may read it."""

from decimal import Decimal
from itertools import groupby
from typing import Any

from django.utils.translation import gettext_lazy as _

from accounts.models import User

LAYERS = {
    1: _("The defaulter's position guarantees"),
    2: _("Its individual and extraordinary guarantees"),
    3: _("Its contribution to the default fund"),
    4: _("The clearing house's dedicated resources"),
    5: _("The other members' contributions"),
    6: _("Their replenishment"),
    7: _("Mandatory contributions for continuity"),
    8: _("Voluntary contributions"),
    9: _("General guarantee fund"),
    10: _("The rest of the clearing house's equity"),
}


def report_for(user: User, report: dict[str, Any] | None) -> dict[str, Any] | None:
    """Other members see each layer's total and their own part."""
    if report is None:
        return None
    codes = user.visible_member_codes
    layers = []
    for number, group in groupby(report["borne"], key=lambda row: row["layer"]):
        rows = list(group)
        totals = {name: sum(row[name] for row in rows) for name in ("available", "amount")}
        parts = [row for row in rows if row["who"] in codes and number > 3]
        layers.append({"layer": number, "label": str(LAYERS[number]), **totals, "parts": parts})
    shown = {name: value for name, value in report.items() if name != "borne"}
    return shown | {
        "layers": layers,
        "prices": {symbol: Decimal(price) for symbol, price in sorted(report["prices"].items())},
        "accounts": report["accounts"] if report["member"] in codes else [],
    }
