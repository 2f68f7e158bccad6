"""Simultáneas on TES: the buyer pays and owns the bonds, and gives the same kind back against the final amount."""

from collections.abc import Iterator, Mapping, Sequence
from datetime import date, datetime, time, timedelta
from decimal import Decimal

from django.db.models import Sum
from django.utils.translation import gettext_lazy as _

from accounts.models import Account, AccountGrant, Agent
from clearing.bonds import prior, rules
from clearing.fees import clearing_fees
from clearing.fees.models import Fee
from clearing.products.two_legs import AgainstCash
from clearing.trades.answers import Articles, FeeDue, Roles, Sessions, Terms
from clearing.trades.legs import Leg
from clearing.trades.models import Fraction, Reason, Trade
from clearing.trades.reference import Reference
from clearing.trades.rules import Conditions, Listing, Report
from core import bounds, formats
from core.refusals import Text
from guarantees.basis import Basis
from market.bonds.rules import PAR, amount_of, is_in_uvr
from market.instruments import latest_closes
from market.parameters import Parameters
from market.sessions import Session, Window

RATE_PLACES = 6


class Simultanea(AgainstCash):
    code = "simultanea"
    label = _("Simultánea")
    aliases = ("simultáneas", "operación simultánea")
    book = Account.Book.FIXED_INCOME.value
    roles = Roles(buyer=_("Simultánea buyer"), seller=_("Simultánea seller"))
    options = ("end_rate", "buyer_fractions", "seller_fractions")
    price_is_per = int(PAR)
    most_quantity = 10**13
    amount_is_quantity_by_price = False
    # Part III prints no article on these acts, so they follow the repo's, and its hours (assumed).
    articles = Articles(acceptance="4.2.1.1", allocation="4.3.1.6", annulment="4.2.3.2")
    sessions = Sessions(
        acceptance=Session.REPO_ACCEPTANCE,
        allocation=Session.REPO_CORRECTION,
        legs_open=Session.REPO_SETTLEMENT,
        legs_end=Session.REPO_SETTLEMENT,
    )

    def listing(self, conditions: Conditions) -> Listing:
        return Listing(known=conditions.bonds, eligible=conditions.eligible)

    def terms_of(self, report: Report, reference: Reference) -> Terms:
        """The price is dirty."""
        unit = reference.uvr if is_in_uvr(report.symbol) else Decimal(1)
        amount = amount_of(report.quantity, report.price, unit) if report.price and unit else 0
        return Terms(reference.settlement_date, min(amount, bounds.PESOS))

    def has_valid_term(self, trade: Trade) -> bool:
        """It may return on its own day, and must before its bond matures."""
        assert trade.end_date
        maturity = trade.instrument.maturity if trade.instrument else None
        is_alive = maturity is not None and trade.end_date < maturity
        return is_alive and (trade.end_date == trade.date or super().has_valid_term(trade))

    def final_amount(self, trade: Trade) -> int | None:
        if trade.end_amount is not None or trade.end_date is None:
            return trade.end_amount
        return rules.final_amount(trade.amount, Decimal(trade.options["end_rate"]), (trade.end_date - trade.date).days)

    def objection_to_terms(self, trade: Trade) -> str:
        assert trade.instrument
        assert trade.instrument.bond
        assert trade.price
        assert trade.end_date
        parameters, close = Parameters(trade.date), latest_closes(trade.date).get(trade.instrument.pk)
        if close is None or (is_in_uvr(trade.symbol) and not parameters.get("uvr")):
            return Reason.UNPRICED_BOND
        dirty = close.price + trade.instrument.bond.accrued(trade.date)
        if abs(trade.price - dirty) > dirty * parameters["simultanea_price_gap"]:
            return Reason.PRICE_OUT_OF_PROPORTION
        if trade.amount >= bounds.PESOS:
            return Reason.OUT_OF_RANGE
        days, final = (trade.end_date - trade.date).days, self.final_amount(trade) or 0
        most_rate, slack = parameters["simultanea_rate_most"], parameters["simultanea_slack"]
        if not rules.is_in_proportion(trade.amount, final, days, most_rate, slack):
            return Reason.AMOUNT_OUT_OF_PROPORTION
        return ""

    def lacks(self, trade: Trade, fractions: Sequence[Fraction], now: datetime) -> str:
        members = {fraction.account.member for fraction in fractions}
        return Reason.AWAITING_PRIOR_GUARANTEE if prior.is_missing(members, now.date()) else ""

    def standing_agent(self, account: Account) -> int | None:
        """Packages are the equity segment's (art. 4.4.6.1). Here the account's own agent settles (art. 1.4.1.2(3))."""
        agent = account.payment_agent or account.custodian
        if agent is None or agent.status != Agent.Status.ACTIVE:
            return None
        return agent.pk if AccountGrant.objects.filter(group=agent.group_id, content_object=account).exists() else None

    def leg_hour(self, leg: Leg, windows: Mapping[Session, Window], *, awaits_agent: bool) -> time:
        """A return on the trade's own day goes at the last hour for returns, so that the cash has been of some use."""
        if leg.kind != Leg.Kind.RETURN:
            return super().leg_hour(leg, windows, awaits_agent=awaits_agent)
        returns = windows[Session.REPO_RETURN]
        return returns.closes if leg.due_on == leg.trade.date else returns.opens

    def facts_of(self, trade: Trade) -> Iterator[tuple[Text, str]]:
        if trade.return_amount and trade.settlement_date:
            days = (trade.settlement_date - trade.date).days
            if (rate := rules.effective_rate(trade.amount, trade.return_amount, days)) is not None and abs(rate) < 10:
                yield _("Effective yearly rate"), formats.percent(round(rate, RATE_PLACES))
        passed = trade.coupons.filter(nominal__gt=0).values_list("coupon__due_on").annotate(Sum("amount"))
        for due_on, amount in passed.order_by("coupon__due_on"):
            yield _("Coupon of %(day)s, from buyer to seller") % {"day": due_on}, formats.pesos(amount)

    def fees(self, basis: Basis) -> Iterator[FeeDue]:
        """Each member's rate goes by what it traded last month (art. 1.10.1.1; our reading)."""
        if not basis.bonds.listed:
            return
        amounts = clearing_fees.amounts_by_member(clearing_fees.running_fractions(self.code, basis.day))
        volumes = self._last_months_volumes(basis.day) if amounts else {}
        tiers = basis.parameters.tiers("fee_simultanea_above", "fee_simultanea_tier")
        nights = clearing_fees.nights_after(basis)
        for member, amount in amounts.items():
            reached = [rate for above, rate in tiers if volumes.get(member, 0) > above]
            rate = reached[-1] if reached else basis.parameters["fee_simultanea"]
            yield from clearing_fees.per_million(Fee.Concept.SIMULTANEA, {member: amount}, rate, times=nights)

    def _last_months_volumes(self, day: date) -> dict[int, int]:
        last = day.replace(day=1) - timedelta(days=1)
        first = last.replace(day=1)
        accepted = clearing_fees.accepted_fractions(self.code, first).filter(trade__date__range=(first, last))
        return clearing_fees.amounts_by_member(accepted)
