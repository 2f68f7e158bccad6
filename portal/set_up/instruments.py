"""A file of instruments, each with its parameters and its first close."""

from collections.abc import Iterator
from dataclasses import dataclass
from decimal import Decimal
from typing import Any

from django.utils.translation import gettext as _
from django.utils.translation import gettext_lazy

from accounts.models import User
from core import bounds, clock, formats
from core.refusals import Refusal
from core.tables.columns import Choice, Code, Date, Flag, Number, Text
from core.tables.values import Style
from market import sessions
from market.definitions import DEFINITIONS
from market.imports.rows import SYMBOL
from market.models import Instrument, Parameter, Price
from market.services import save_reference
from portal.set_up.rows import Kind, Outcome, Values, check_same, stated


@dataclass(frozen=True, kw_only=True)
class Share(Number):
    """`0.227` or `22,7%`."""

    decimals: int = 10

    def parse(self, cell: Any, style: Style) -> Decimal | int:
        if isinstance(cell, str) and cell.strip().endswith("%"):
            return Decimal(super().parse(cell.strip()[:-1], style)) / 100
        return super().parse(cell, style)


KINDS = {
    "share": ("acción",),
    "tes": ("bond", "bono"),
    "index": ("índice",),
    "future": ("futuro",),
    "forward": (),
    "call": (),
    "put": (),
}
TERMS = (
    SYMBOL,
    Text("name", ("nombre",), required=False, longest=120),
    Choice("kind", ("tipo",), choices=KINDS),
    Code("isin", required=False),
    Flag("is_eligible", ("eligible", "elegible"), required=False),
    Flag("is_repo_eligible", ("repo eligible", "elegible para repos"), required=False),
    Code("group", ("grupo",), required=False, longest=50),
    Number("multiplier", ("multiplicador",), required=False, below=bounds.MULTIPLIER),
    Date("expiry", ("vencimiento",), required=False),
    Number("strike", ("precio de ejercicio",), required=False, below=bounds.PRICE),
    Flag("is_deliverable", ("deliverable", "con entrega"), required=False),
    Share("coupon", ("cupón",), required=False, allow_zero=True),
    Date("maturity", ("fecha de vencimiento del título",), required=False),
)
FIRST_CLOSE = (
    Number("close", ("cierre", "precio cierre"), required=False, below=bounds.PRICE),
    Share("volatility", ("volatilidad",), required=False),
)
SPANISH = {
    "fluctuation": ("fluctuación",),
    "haircut": ("descuento",),
    "daily_volume": ("volumen diario",),
    "modified_duration": ("duración modificada",),
}
PARAMETERS = tuple(
    (Share if each.most == 1 else Number)(
        name, SPANISH.get(name, ()), required=False, allow_zero=True, decimals=10, below=bounds.PESOS
    )
    for name, each in DEFINITIONS.items()
    if each.per_instrument
)


def store_instrument(actor: User | None, values: Values, source: str) -> Outcome:
    terms = stated(values, [column.name for column in TERMS])
    if terms["kind"] == Instrument.Kind.TES and "expiry" in terms:  # as in a replay's file
        terms.setdefault("maturity", terms.pop("expiry"))
    changes: list[str] = []
    if instrument := Instrument.objects.filter(symbol=terms["symbol"]).first():
        check_same(instrument, terms)
    else:
        instrument = Instrument(**terms)
        save_reference(actor=actor, row=instrument)
        changes += _terms_in_words(instrument)
    changes += _store_first_close(actor, instrument, values)
    changes += _store_parameters(actor, instrument, values, source)
    return Outcome(instrument.symbol, " · ".join(changes))


def _terms_in_words(instrument: Instrument) -> Iterator[str]:
    yield from filter(None, (instrument.name, instrument.get_kind_display(), instrument.isin, instrument.group))
    if instrument.expiry:
        yield f"× {formats.number(instrument.size)} · {instrument.expiry}"
    if instrument.bond:
        yield f"{formats.percent(instrument.bond.rate)} · {instrument.maturity}"
    if instrument.strike:
        yield f"{_('strike')} {formats.number(instrument.strike)}"
    for name in ("is_eligible", "is_repo_eligible", "is_deliverable"):
        field: Any = instrument._meta.get_field(name)
        if (value := getattr(instrument, name)) != field.default:
            yield f"{field.verbose_name}: {_('Yes') if value else _('No')}"


def _store_first_close(actor: User | None, instrument: Instrument, values: Values) -> Iterator[str]:
    """It is that of the business day before. Later closes come as prices."""
    if values["close"] is None:
        if values["volatility"]:
            raise Refusal("invalid", _("A value is required."), field="close")
        return
    closes = Price.objects.filter(instrument=instrument)
    if closes.filter(close=values["close"]).exists():
        return
    if closes.exists():
        raise Refusal("already_priced", _("This instrument has closes. Load the new one as a price."), field="close")
    day = sessions.calendar().add(clock.today(), -1)
    price = Price(instrument=instrument, day=day, close=values["close"], volatility=values["volatility"])
    save_reference(actor=actor, row=price)
    yield f"{_('closing price')} {formats.price(price.close)} ({day})"
    if price.volatility:
        label = _("volatility")
        yield f"{label} {formats.percent(price.volatility)}"


def _store_parameters(actor: User | None, instrument: Instrument, values: Values, source: str) -> Iterator[str]:
    """In force from today."""
    today = clock.today()
    rows = Parameter.objects.filter(instrument=instrument, effective_from__lte=today).order_by("effective_from", "id")
    in_force = dict(rows.values_list("name", "value"))
    for name, value in stated(values, [column.name for column in PARAMETERS]).items():
        if in_force.get(name) == value:
            continue
        row = Parameter(name=name, instrument=instrument, effective_from=today, value=value, source=source)
        try:
            save_reference(actor=actor, row=row)
        except Refusal as refusal:
            refusal.field = name
            raise
        before = f"{formats.number(in_force[name])} → " if name in in_force else ""
        yield f"{DEFINITIONS[name].label}: {before}{formats.number(value)}"


INSTRUMENTS = Kind(
    label=gettext_lazy("Instruments"),
    columns=(*TERMS, *FIRST_CLOSE, *PARAMETERS),
    key="symbol",
    rank=lambda values: bool(values["expiry"]),
    store=store_instrument,
    examples=(
        {"symbol": "EJEMPLO", "kind": "share", "isin": "COZGEB000018", "close": 2_500, "fluctuation": "15%"},
        {"symbol": "TES-EJEMPLO", "kind": "tes", "close": 95, "haircut": "8%", "modified_duration": 4},
    ),
)
