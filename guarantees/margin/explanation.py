"""Puts a margin's lines into words, each with its position, price, parameter and article."""

from collections.abc import Mapping, Sequence
from decimal import Decimal
from typing import Any

from django.utils.translation import gettext_lazy as _

from accounts.models import Account
from core import clock
from core.formats import number, percent, pesos, price
from guarantees.basis import Basis
from guarantees.margin.books import load_books
from guarantees.margin.close import packed
from guarantees.margin.models import AccountClose, MemberClose

RISK = "{quantity} × {price} × {fluctuation}"
DISCOUNT = f"−{RISK} × {{credit}}"
KINDS = {
    "net": (_("Net position"), RISK, "4.5.2.12(B.1)"),
    "gross": (_("Purchases plus sales"), RISK, "4.5.2.12(B.1)"),
    "daily": (_("The larger of purchases and sales"), RISK, "1.4.1.11"),
    "blocks": (_("Offset between blocks 2 and 3"), DISCOUNT, "4.5.2.12(B.2)"),
    "shares": (_("Offset against another share"), DISCOUNT, "4.5.2.12(B.3)"),
    "adjustment": (_("Adjustment to market"), "{cash} − ({signed}) × {price}", "4.5.2.12(C)"),
    "repo": (_("Net position in repos"), RISK, "4.5.2.8(A)"),
    "repo_value": (
        _("A repo's discounted final amount, less its shares"),
        "({cash} − ({signed}) × {price}) × (1 − {fluctuation})",
        "4.5.2.8(B)",
    ),
    "ttv": (_("Net position in loans"), RISK, "4.5.2.10(A)"),
    "loan": (_("A loan's shares and premium"), "({signed}) × {price} + ({cash})", "4.5.2.10(B)"),
    "scenario": (_("The group's worst scenario"), "{price} ± {fluctuation}", "2.5.1.3(2)"),
    "time_spread": (_("Time spreads: deltas by their mean cost"), "{quantity} × {price}", "2.5.1.3(3)"),
    "group_credit": (_("Offset between groups: deltas used, times their credit"), f"−{RISK}", "2.5.1.3(4)"),
    "unsettled": (_("Result not yet settled"), "", "2.5.1.3(5)"),
    "floor": (_("A product's margin is never below zero"), "", "4.5.2.8(C)"),
}
BLOCKS = {0: "", 1: _("block 1: due by the next business day"), 2: _("block 2: due later"), 3: _("block 3: in delay")}


def _bars(losses: Sequence[int], worst: int) -> list[dict[str, Any]]:
    """A chart 100 high of the 22 columns, in two halves."""
    top, half = max(0, *losses), len(losses) // 2
    scale = 100 / ((top - min(0, *losses)) or 1)
    return [
        {
            "x": 20 * index + 30 * (index >= half),
            "y": round((top - max(loss, 0)) * scale),
            "height": max(1, round(abs(loss) * scale)),
            "loss": loss,
            "is_worst": index + 1 == worst,
        }
        for index, loss in enumerate(losses)
    ]


def _qualifier(kind: str, block: int) -> Any:
    if kind == "scenario":
        return f"{block} / 22"
    return _("worst intraday scenario: RI %(number)s") % {"number": block} if kind in ("repo", "ttv") else BLOCKS[block]


def explain(lines: Sequence[Sequence[Any]], sources: Mapping[str, Mapping[str, Any]]) -> list[dict[str, Any]]:
    explained = []
    for kind, instrument, block, *figures, detail in lines:
        group, *columns = detail.split(" ")
        losses = [int(column) for column in columns]
        quantity, unit_price, fluctuation, basis, amount = map(Decimal, figures)
        label, formula, article = KINDS[kind]
        source = sources[str(instrument)]
        words = {"quantity": number(abs(round(quantity, 6))), "signed": number(quantity), "price": price(unit_price)}
        words |= {"fluctuation": percent(fluctuation), "credit": percent(basis), "cash": pesos(round(basis, 2))}
        usual = Decimal(source["fluctuation"] or 1)
        explained.append(
            {
                **source,
                "symbol": group or source["symbol"],
                "is_group": bool(group),
                "scenarios": losses,
                "bars": _bars(losses, block) if losses else [],
                "kind": kind,
                "description": f"{label}, {_qualifier(kind, block)}" if block else str(label),
                "quantity": quantity,
                "price": unit_price,
                "fluctuation": fluctuation,
                "uses_fluctuation": not group and formula.lstrip("−").startswith(RISK),
                "is_large": RISK in formula and fluctuation > usual,
                "formula": formula.format(**words),
                "amount": round(amount, 6),
                "article": article,
            }
        )
    return explained


def margin_now(account: Account) -> dict[str, Any]:
    basis = Basis(clock.today())
    book = load_books(basis, [account.pk])[account.pk].book
    lines = explain(packed(book.lines(basis.terms)), basis.sources())
    return {"account": str(account), "date": None, "required": book.margin(basis.terms), "lines": lines}


def margin_at(close: AccountClose) -> dict[str, Any]:
    sources = MemberClose.objects.get(member=close.account.member_id, business_date=close.business_date).sources
    lines = explain(close.lines, sources)
    return {"account": str(close.account), "date": close.business_date, "required": close.required, "lines": lines}
