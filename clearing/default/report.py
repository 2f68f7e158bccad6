"""A close-out's report, as far as one user may read it."""

from collections.abc import Container
from decimal import Decimal
from typing import Any

from django.utils.translation import gettext_lazy as _

from accounts.models import User
from accounts.segments import SEGMENTS
from clearing.default.auctions.sharing import sharing_for
from clearing.default.models import Default
from clearing.default.rules import HOUSE, Owed
from core import formats
from core.refusals import Text

LAYERS = {
    1: _("The defaulter's position guarantees"),
    2: _("Its individual and extraordinary guarantees, and then its stand-by letters"),
    3: _("Its contribution to the default fund, and then whatever else it has posted"),
    4: _("The clearing house's dedicated resources"),
    5: _("The other members' contributions"),
    6: _("Their replenishment"),
    7: _("Mandatory contributions for continuity"),
    8: _("Voluntary contributions"),
    9: _("General guarantee fund"),
    10: _("The rest of the clearing house's equity"),
}


def _label(segment: str) -> str:
    """A close-out that ran one waterfall for all the segments names none."""
    return str(SEGMENTS[segment].label) if segment else ""


def _layers(borne: list[dict[str, Any]], defaulter: str, codes: Container[str]) -> list[dict[str, Any]]:
    layers = []
    for number, label in LAYERS.items():
        rows = [row for row in borne if row["layer"] == number]
        shown = dict.fromkeys(row["who"] for row in rows if row["who"] in codes and row["who"] != defaulter)
        parts = [{"layer": number, "who": who, **_totals([row for row in rows if row["who"] == who])} for who in shown]
        if rows:
            layers.append({"layer": number, "label": str(label), **_totals(rows), "parts": parts})
    return layers


def _totals(rows: list[dict[str, Any]]) -> dict[str, int]:
    return {name: sum(row[name] for row in rows) for name in ("available", "amount")}


def report_for(user: User, report: dict[str, Any] | None) -> dict[str, Any] | None:
    """Other members see each layer's total and their own part. `layers` adds up the waterfalls of `segments`."""
    if report is None:
        return None
    codes, defaulter = user.visible_member_codes, report["member"]
    only = {"segment": "", "result": report["loss"], "loss": max(0, report["loss"]), "uncovered": report["uncovered"]}
    segments = []
    for each in report.get("segments", [only]):
        borne = [row for row in report["borne"] if row.get("segment", "") == each["segment"]]
        by_lot = sharing_for(codes, report.get("by_lot", {}).get(each["segment"]))
        told = {"label": _label(each["segment"]), "layers": _layers(borne, defaulter, codes), "by_lot": by_lot}
        segments.append(each | told)
    shown = {name: value for name, value in report.items() if name not in ("borne", "by_lot")}
    return shown | {
        "segments": segments,
        "layers": _layers(report["borne"], defaulter, codes),
        "prices": {symbol: Decimal(price) for symbol, price in sorted(report["prices"].items())},
        "accounts": report["accounts"] if defaulter in codes else [],
    }


def payer_in_words(segment: str, layer: int, who: str) -> str:
    return " · ".join(filter(None, (_label(segment), f"{layer}. {LAYERS[layer]}", who)))


def who_pays(report: dict[str, Any]) -> list[tuple[Text, str]]:
    """For the operator who approves."""
    result = _("The loss") if report["loss"] >= 0 else _("Gain: there is no loss to bear")
    paying = [row for row in report["borne"] if row["amount"]]
    return [
        (result, formats.pesos(abs(report["loss"]))),
        *((payer_in_words(row["segment"], row["layer"], row["who"]), formats.pesos(row["amount"])) for row in paying),
        (_("Not covered"), formats.pesos(report["uncovered"])),
    ]


def recoveries_for(user: User, default: Default) -> list[dict[str, Any]]:
    """A member sees its own repayments, and the clearing house's."""
    codes = {*user.visible_member_codes, HOUSE}
    return [
        {
            "at": recovery.at,
            "reference": recovery.reference,
            "amount": recovery.amount,
            "repaid": [
                each._asdict() | {"label": payer_in_words(each.segment, each.layer, each.who)}
                for each in (Owed(*row) for row in recovery.repaid)
                if each.who in codes
            ],
        }
        for recovery in default.recoveries.order_by("id")
    ]
