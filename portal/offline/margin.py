"""Each account's margin at a close, by the portal's own rules, with the terms that add up to it."""

from collections.abc import Iterator
from decimal import Decimal
from typing import NamedTuple

from core.money import round_pesos
from core.refusals import Refusal
from guarantees.bonds.rules import BondBook
from guarantees.derivatives.rules import Explanation, Market, MissingPrice, explain_margin
from guarantees.derivatives.scenarios import STEPS
from guarantees.margin.rules import ZERO, Line, Offset, Quote, Terms
from market.definitions import DEFINITIONS
from market.rates.ois import fixed_interest, period_of
from portal.offline.books import Books, ForwardTrade
from portal.offline.positions import Positions
from portal.offline.products import PRODUCTS, Cash, Derivative, Financing

EQUITY_TERMS = {
    **{kind: label for product in PRODUCTS.values() for kind, label in product.line_labels.items()},
    "floor": "floor at zero",
}


class Term(NamedTuple):
    segment: str
    item: str
    term: str
    quantity: int | Decimal | None
    price: Decimal | None
    fluctuation: Decimal | None
    amount: Decimal


class AccountMargin(NamedTuple):
    """`scenarios` has each derivatives group's 22 columns."""

    member: str
    account: str
    cash: int
    financing: int
    derivatives: int
    required: int
    terms: list[Term]
    scenarios: dict[str, tuple[Decimal, ...]]
    fixed_income: int | None = None  # where the file has any simultánea
    swaps: int | None = None


def account_margins(positions: Positions) -> list[AccountMargin]:
    terms = _equity_terms(positions)
    market = positions.data.market({symbol for books in positions.accounts.values() for symbol in books.contracts})
    results = []
    for (member, account), books in sorted(positions.accounts.items()):
        try:
            explanation = _explain(market, books)
        except MissingPrice as missing:
            raise Refusal("missing_price", f"Nothing was computed for {market.day}. {missing}") from missing
        figures = books.cash.margin(terms), books.financing.margin(terms), explanation.required
        lines = [
            *_floored([_share_term(Cash.book, line, positions) for line in books.cash.lines(terms)]),
            *(_share_term(Financing.book, line, positions) for line in books.financing.lines(terms)),
            *_floored(list(_derivative_terms(explanation))),
            *(_bond_term(line, positions) for line in books.bonds.lines(terms)),
        ]
        scenarios = {group.group: group.columns for group in explanation.groups}
        of_bonds = books.bonds.margin(terms) if positions.bonds else None
        required = sum(figures) + (of_bonds or 0)
        results.append(AccountMargin(member, account, *figures, required, lines, scenarios, of_bonds))
    return results


def _equity_terms(positions: Positions) -> Terms:
    data = positions.data
    for symbol in (*positions.shares, *positions.bonds):
        data.note_if_stale(symbol)
    if positions.bonds and data.bonds.is_shipped:
        data.notes.append("Simultáneas take the assumed groups, which are the TES futures' duration buckets.")
    stated = {*data.own_fluctuations, *(symbol for own in data.product_fluctuations.values() for symbol in own)}
    if shipped := [symbol for symbol in positions.shares if symbol not in stated]:
        data.notes.append(f"These take the shipped fluctuations of 2020: {', '.join(shipped)}.")
    places = {symbol: place for place, symbol in enumerate(positions.shares)}

    def quotes_of(product: str) -> dict[int, Quote]:
        """A share with no fluctuation for a product has no position in it: such a row was refused."""
        return {
            place: Quote(data.latest(each), data.fluctuation(each, product) or ZERO) for each, place in places.items()
        }

    return Terms(
        quotes=quotes_of(Cash.code),
        product_quotes={product: quotes_of(product) for product in data.product_fluctuations},
        offsets=[
            Offset(places[row["share_a"]], places[row["share_b"]], row["delta_a"], row["delta_b"], row["credit"])
            for row in data.share_offsets
            if row["credit"] and {row["share_a"], row["share_b"]} <= places.keys()
        ],
        block_credit=Decimal(str(DEFINITIONS["block_credit"].shipped)),
        bonds=data.bonds.market(positions.bonds, positions.next_day),
        today=data.day,
        next_day=positions.next_day,
        curve=[(1, data.rate or ZERO)],
        haircut_weight=Decimal(str(DEFINITIONS["haircut_weight"].shipped)),
    )


def _explain(market: Market, books: Books) -> Explanation:
    """Forwards settle only at expiry, so what they have lost is margin (art. 2.5.1.3(5) and (6))."""
    losses = (_loss_on(market, trade) for trade in books.forwards)
    return explain_margin(market, books.contracts, books.rises, sum(losses, ZERO), unallocated_sales=books.sales)


def _loss_on(market: Market, trade: ForwardTrade) -> Decimal:
    contract = market.contracts[trade.symbol]
    if trade.traded is None:
        return trade.quantity * contract.multiplier * (trade.price - market.value(trade.symbol))
    assert market.interest
    period = period_of(trade.traded, contract.expiry, market.interest.calendar)
    fixed = fixed_interest(round_pesos(trade.quantity * contract.multiplier), trade.price, period)
    return fixed - market.floating(trade.symbol, {trade.traded: trade.quantity})


def _share_term(segment: str, line: Line, positions: Positions) -> Term:
    name = EQUITY_TERMS.get(line.kind, line.kind).format(block=line.block)
    if line.kind == "floor":
        return Term(segment, "", name, None, None, None, line.amount)
    symbol = positions.shares[line.instrument]
    return Term(segment, symbol, name, line.quantity, line.price, line.fluctuation or None, line.amount)


def _bond_term(line: Line, positions: Positions) -> Term:
    """The lines of a group, and the floor, have no price."""
    item = positions.bonds[line.instrument] if line.price else line.detail
    figures = (line.quantity or None, line.price or None, line.fluctuation or None)
    return Term(BondBook.account_book, item, EQUITY_TERMS[line.kind], *figures, line.amount)


def _derivative_terms(explanation: Explanation) -> Iterator[Term]:
    def term(item: str, name: str, quantity: Decimal | None, amount: Decimal) -> Term:
        return Term(Derivative.book, item, name, quantity, None, None, amount)

    for group in explanation.groups:
        raised, step = divmod(group.worst, len(STEPS))
        name = f"worst scenario: price {STEPS[step]:+}/5"
        if group.columns[: len(STEPS)] != group.columns[len(STEPS) :]:
            name += f", volatility {'up' if raised else 'down'}"
        loss = group.margin - group.spread_cost
        yield Term(Derivative.book, group.group, name, group.delta, group.price, group.fluctuation, loss)
        if group.spreads:
            yield term(group.group, "time spreads", group.spreads, group.spread_cost)
    for offset in explanation.offsets:
        yield term(offset.a, f"offset against {offset.b}", offset.spreads, -offset.credit_a)
        yield term(offset.b, f"offset against {offset.a}", offset.spreads, -offset.credit_b)
    if explanation.adjustment:
        yield term("", "forwards against the close", None, explanation.adjustment)


def _floored(terms: list[Term]) -> list[Term]:
    total = sum((term.amount for term in terms), ZERO)
    return [*terms, Term(terms[0].segment, "", "floor at zero", None, None, None, -total)] if total < 0 else terms
