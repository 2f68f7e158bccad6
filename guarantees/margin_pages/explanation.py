"""Puts a margin's lines into words, each with its position, price, parameter and article."""

import json
from collections.abc import Mapping, Sequence
from decimal import Decimal
from typing import Any

from accounts.models import Account
from core import clock
from core.formats import number, percent, pesos, price
from guarantees.basis import Basis
from guarantees.books.base import RISK
from guarantees.derivatives.book import CONTRACTS_FOLLOW
from guarantees.loading import load_books
from guarantees.margin.financing_rules import OFFSET
from guarantees.margin.models import AccountClose, MemberClose
from guarantees.margin.rules import NO_INSTRUMENT, packed
from guarantees.segments import book_kinds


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


def _scale(losses: Sequence[int]) -> list[dict[str, int]]:
    """The chart's top, its zero and its bottom. A mark too near the zero to be read is left unlabelled."""
    top, bottom = max(0, *losses), min(0, *losses)
    zero = round(top * 100 / ((top - bottom) or 1))
    marks = [{"y": y, "loss": loss} for y, loss in ((0, top), (100, bottom)) if loss and abs(y - zero) >= 10]
    return [{"y": zero, "loss": 0}, *marks]


def _contracts(stored: str, sources: Mapping[str, Mapping[str, Any]]) -> list[dict[str, Any]]:
    """Their losses add up to the group's worst scenario. Older closes kept none."""
    contracts = []
    for pk, position, *figures in json.loads(stored or "[]"):
        multiplier, value, dividends, theoretical = map(Decimal, figures)
        contracts.append(
            {
                "symbol": sources[str(pk)]["symbol"],
                "position": position,
                "multiplier": multiplier,
                "value": value,
                "dividends": dividends,
                "theoretical_price": round(theoretical, 6),
                "loss": round(-position * multiplier * theoretical, 6),
            }
        )
    return contracts


def explain(lines: Sequence[Sequence[Any]], sources: Mapping[str, Mapping[str, Any]]) -> list[dict[str, Any]]:
    book_kind_of = {line: book_kind for book_kind in book_kinds().values() for line in book_kind.wordings}
    explained = []
    for kind, instrument, block, *figures, detail in lines:
        source: dict[str, Any]
        if instrument == NO_INSTRUMENT:
            source, detail = {"fluctuation": None, **json.loads(detail)}, ""
        else:
            source = dict(sources[str(instrument)])
        row, _, contracts = detail.partition(CONTRACTS_FOLLOW)
        group, *columns = row.split(" ")
        losses = [int(column) for column in columns]
        quantity, unit_price, fluctuation, basis, amount = map(Decimal, figures)
        book_kind = book_kind_of[kind]
        label, formula, article = book_kind.wordings[kind]
        source |= source.get("products", {}).get(kind.removesuffix(OFFSET), {})
        words = {"quantity": number(abs(round(quantity, 6))), "signed": number(quantity), "price": price(unit_price)}
        words |= {"fluctuation": percent(fluctuation), "credit": percent(basis), "cash": pesos(round(basis, 2))}
        words["pesos"] = pesos(round(quantity, 2))
        usual = Decimal(source["fluctuation"] or 1)
        explained.append(
            {
                **source,
                "symbol": group or source["symbol"],
                "is_group": bool(group),
                "scenarios": losses,
                "bars": _bars(losses, block) if losses else [],
                "scale": _scale(losses) if losses else [],
                "contracts": _contracts(contracts, sources),
                "kind": kind,
                "description": f"{label}, {book_kind.name_of_block(kind, block)}" if block else str(label),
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
