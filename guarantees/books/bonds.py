"""The books of accounts for simultáneas."""

from collections.abc import Iterator, Mapping
from decimal import Decimal
from typing import Any

from django.utils.translation import gettext_lazy as _

from core.money import round_pesos
from core.refusals import Refusal, Text
from guarantees.basis import Basis
from guarantees.bonds import rules
from guarantees.bonds.rules import BondBook
from guarantees.books.base import BookKind, Rise, Wording
from guarantees.books.financing import return_legs
from guarantees.margin.financing_rules import ReturnLeg
from market.bonds.rules import amount_of
from market.models import Instrument


class BondBooks(BookKind[BondBook]):
    account_book = BondBook.account_book
    takes_deals = True
    discounts_at_ibr = True
    terms_for_shares = _("Shares cover nothing in the fixed income segment.")
    wordings = {
        rules.NET: Wording(
            _("Net position in a bond, as prices move against its group"),
            "{signed} × {price} × {fluctuation}",
            "3.5.2.3(A.2)",
        ),
        rules.SPREAD: Wording(
            _("Spreads between bonds of one group"), "{pesos} × (1 − {credit}) × {fluctuation} × 2", "3.5.2.3(A.3)"
        ),
        rules.OFFSET: Wording(
            _("Offset against another group of bonds"), "−{pesos} × {fluctuation} × {credit}", "3.5.2.3(A.4)"
        ),
        rules.VALUE: Wording(
            _("A simultánea's discounted final amount, less its bonds"), "{cash} − ({signed}) × {price}", "3.5.2.3(B)"
        ),
        rules.FLOOR: Wording(_("A product's margin is never below zero"), "", "3.5.2.3(C)"),
    }

    def new(self, account_kind: str, rises: Mapping[int, Decimal]) -> BondBook:
        return BondBook()

    def load(self, basis: Basis, books: Mapping[int, BondBook]) -> None:
        for account, leg in return_legs(basis, books):
            books[account].legs.append(leg)

    def large_positions(self, basis: Basis, book: BondBook) -> Iterator[Rise]:
        """Art. 3.5.2.3 has no rise for them."""
        return iter(())

    def takes_shares(self, basis: Basis, book: BondBook) -> bool:
        return False

    def name_of_block(self, line_kind: str, block: int) -> Text:
        return _("worst intraday scenario: RI %(number)s") % {"number": block}

    def takes(self, instrument: Instrument) -> bool:
        return instrument.bond is not None

    def suppose(self, basis: Basis, book: BondBook, instrument: Instrument, trade: Mapping[str, Any]) -> None:
        """A simultánea that opens today. Unless it says otherwise, its initial amount comes back tomorrow."""
        quote, unit = basis.terms.bonds.quotes.get(instrument.pk), basis.bonds.units[instrument.pk]
        if not (quote and unit and instrument.maturity):
            message = _("%(symbol)s is not an instrument with a price.") % {"symbol": instrument.symbol}
            raise Refusal("unknown_instrument", message)
        nominal, due = trade["quantity"], trade.get("end_date") or basis.next_day
        if not basis.day <= due < instrument.maturity:
            rule = _("A simultánea returns from today up to the day before its bond matures.")
            raise Refusal("invalid_term", rule, "3.5.2.3")
        initial = amount_of(nominal, trade["price"], unit) if trade["price"] else round_pesos(nominal * quote.price)
        comes_back = -nominal if trade["side"] == "buy" else nominal
        book.legs.append(ReturnLeg("", instrument.pk, comes_back, trade.get("end_amount") or initial, basis.day, due))
