"""Bids, their award at the close, and members' opting out. The principal's overnight trip is not simulated."""

from datetime import date, timedelta

from django.db import transaction
from django.utils.translation import gettext as _
from django.utils.translation import gettext_lazy

from accounts.models import Member, User
from clearing.charges.models import Charge
from clearing.fees.events import Concept, charge_fee
from clearing.interest import rules
from clearing.interest.models import Bid, InvestmentChoice
from core import audit, bounds, clock, locks
from core.access import Right
from core.actors import require
from core.approvals.by_hand import by_hand
from core.approvals.services import four_eyes
from core.database import query, save_valid
from core.money import PESO, round_pesos, share_out
from core.refusals import Forbidden, Refusal
from core.workings import working
from market import sessions
from market.parameters import Parameters

DAYS_TO_CHOOSE = 10


@four_eyes("bid.record", gettext_lazy("Record a bid"), Right.OPERATE, Bid, for_operators=by_hand)
@transaction.atomic
def record_bid(*, actor: User | None, bid: Bid) -> None:
    require(actor, Right.OPERATE)
    locks.take(locks.Lock.BOOKS)
    now = clock.now()
    sessions.require_open(sessions.Session.RELEASES, now, "1.6.5.14")
    if now >= (end := sessions.closing_of(sessions.Session.INVESTMENT, now.date())):
        message = _("Today's bids were taken until %(hour)s.") % {"hour": f"{end:%H:%M}"}
        raise Refusal("outside_session", message, "1.8.1.3")
    bounds.check(bid.amount, bounds.PESOS, "amount")
    bid.day = now.date()
    save_valid(bid)
    audit.record(actor, "bid.recorded", bid, bid.member.code, rate=str(bid.rate), amount=bid.amount)


def next_month(day: date) -> date:
    return (day.replace(day=1) + timedelta(days=32)).replace(day=1)


def check_can_choose(day: date) -> None:
    opens = sessions.calendar().add(next_month(day), -DAYS_TO_CHOOSE)
    if day < opens:
        message = _("The choice for next month can be made from %(day)s.") % {"day": opens}
        raise Refusal("outside_session", message, "1.6.5.14")


@four_eyes("interest.choose", gettext_lazy("Choose whether cash collateral is invested"), Right.SIGN, InvestmentChoice)
@transaction.atomic
def choose_investment(*, actor: User, invests: bool) -> InvestmentChoice:
    if not (actor.may(Right.SIGN) and actor.member) or actor.member.clearing_member_id:
        raise Forbidden
    check_can_choose(today := clock.today())
    audit.record(actor, "investment.chosen", actor.member, actor.member.code, invests=invests)
    return InvestmentChoice.objects.create(member=actor.member, effective_from=next_month(today), invests=invests)


def invest_cash(day: date) -> dict[str, int]:
    """Award today's bids, and then apply the choices that start with the next business day."""
    locks.take(locks.Lock.BOOKS)
    next_day = sessions.calendar().add(day, 1)
    earned = _award(day, (next_day - day).days)
    for choice in InvestmentChoice.objects.filter(effective_from__gt=day, effective_from__lte=next_day).order_by("id"):
        Member.objects.under(choice.member_id).update(invests_cash=choice.invests)
    return {"interest": earned}


def _invested_cash(day: date) -> dict[int, int]:
    """By member, as it stood when the day's balances were taken (art. 1.8.1.3(1))."""
    taken_at = clock.at(day, sessions.windows(day)[sessions.Session.INVESTMENT].opens)
    rows = query(
        """WITH later AS (SELECT * FROM core_entry WHERE business_date >= %(day)s AND at > %(at)s AND asset = %(peso)s),
                changes (code, amount) AS (
                    SELECT m.code, h.quantity FROM guarantees_holding h JOIN accounts_member m ON m.id = h.member_id
                    WHERE h.instrument_id IS NULL
                    UNION ALL SELECT split_part(target, ':', 2), -amount FROM later WHERE target ^@ 'collateral:'
                    UNION ALL SELECT split_part(source, ':', 2), amount FROM later WHERE source ^@ 'collateral:')
           SELECT m.id, sum(amount)::bigint FROM changes JOIN accounts_member m USING (code)
           WHERE m.invests_cash GROUP BY m.id HAVING sum(amount) > 0 ORDER BY m.id""",
        {"day": day, "at": taken_at, "peso": PESO},
    )
    return dict(rows)


def _award(day: date, nights: int) -> int:
    bids, parameters = list(Bid.objects.filter(day=day).order_by("id")), Parameters(day)
    if not bids:
        return 0
    cash = _invested_cash(day)
    total, earned = sum(cash.values()), 0
    offers = [rules.Offer(bid.member_id, bid.rate, bid.amount) for bid in bids]
    awards = rules.award(total, offers, parameters["investment_share"], int(parameters["investment_least"]))
    for bid, amount in zip(bids, awards, strict=True):
        bid.awarded = amount
        bid.save(update_fields=["awarded"])
        if owed := rules.interest(amount, bid.rate, nights):
            earned += owed
            _charge(day, bid.member_id, -owed, working("{:$} × {:%} × {:n} / 360", amount, bid.rate, nights))
    for pk, share in zip(cash, share_out(earned, list(cash.values())), strict=True) if earned else ():
        _charge(day, pk, share, working("{:$} × {:$} / {:$}", earned, cash[pk], total))
        rate = parameters["fee_investment"]
        charge_fee(
            Member.objects.get(pk=pk),
            Concept.INVESTMENT,
            round_pesos(share * rate),
            working("{:$} × {:%}", share, rate),
        )
    return earned


def _charge(day: date, member: int, amount: int, facts: dict) -> None:
    Charge.objects.create(
        computed_on=day, member_id=member, concept=Charge.Concept.INTEREST, amount=amount, facts=facts
    )
