"""Puts back what a mistaken split changed, on the day it was applied and while nothing has moved in its shares."""

from collections import defaultdict
from collections.abc import Mapping, Sequence

from django.utils.translation import gettext as _

from clearing.arrears.models import Debt
from clearing.corporate.models import Adjustment, CorporateAction
from clearing.corporate.resizing import NewSize, Resizer
from clearing.corporate.splits import FRACTIONS
from clearing.gross.models import RepoPledge
from clearing.trades.legs import Leg
from clearing.trades.models import Trade
from clearing.trades.unsettled import unsettled
from core import clock, jobs
from core.refusals import Refusal
from core.workings import working
from guarantees.collateral.holdings import HOLDINGS
from market import sessions
from market.models import Instrument, Split

Kind = Adjustment.Kind


def undo_split(action: CorporateAction) -> None:
    """The caller holds `Lock.BOOKS`, and a transaction that a refusal rolls back."""
    applied = Split.objects.filter(instrument=action.instrument_id).order_by("id").last()
    is_todays = applied and applied.day == clock.today() and applied.ratio == action.ratio
    if not is_todays or sessions.is_open(sessions.Session.CLOSE, clock.now()) or jobs.has_run("margin", clock.today()):
        raise Refusal(
            "too_late",
            _("An applied split can be withdrawn only on its own day, before the close. Announce the opposite one."),
        )
    made: dict[str, list[Adjustment]] = defaultdict(list)
    for adjustment in action.adjustments.order_by("id"):
        made[adjustment.kind].append(adjustment)
    resizer = Resizer(action, is_reversal=True)
    resizer.prices(action.instrument)
    resizer.void_requests()
    _trades(resizer, made[Kind.TRADE])
    _collateral(resizer, made[Kind.COLLATERAL])
    for each in made[Kind.PLEDGE]:
        resizer.pledge(RepoPledge.objects.get(pk=each.item), int(each.before))
    _held(resizer, made[Kind.HELD])
    resizer.groups()
    _contracts(resizer, made[Kind.MULTIPLIER], {each.item: each for each in made[Kind.STRIKE]})


def _has_moved(adjustment: Adjustment) -> Refusal:
    message = _("%(name)s has moved since the split, which can no longer be withdrawn. Announce the opposite one.")
    return Refusal("moved_since", message % {"name": f"{adjustment.get_kind_display()} · {adjustment.name}"})


def _trades(resizer: Resizer, made: Sequence[Adjustment]) -> None:
    still_open = FRACTIONS.filter(unsettled(clock.today()), trade__instrument=resizer.action.instrument_id)
    fractions = {each.pk: each for each in still_open}
    has_gone = Leg.objects.filter(status__in=[Leg.Status.SENT, Leg.Status.SETTLED])
    sent = set(has_gone.filter(sent_at__gte=made[0].at).values_list("trade", flat=True)) if made else set()
    sizes = []
    for each in made:
        if each.item not in fractions or fractions[each.item].trade_id in sent:
            raise _has_moved(each)
        sizes.append(NewSize(fractions[each.item], int(each.before), -each.cash, working("{:$}", -each.cash)))
    resizer.trades(sizes)


def _collateral(resizer: Resizer, made: Sequence[Adjustment]) -> None:
    for each in made:
        holding = HOLDINGS.get(pk=each.item)
        if holding.quantity != each.after or holding.leaving:
            raise _has_moved(each)
        resizer.holding(holding, int(each.before))


def _held(resizer: Resizer, made: Sequence[Adjustment]) -> None:
    symbol = resizer.action.instrument.symbol
    for debt in Debt.objects.filter(pk__in=[each.item for each in made]).select_related("member"):
        lots = [each for each in made if each.item == debt.pk]
        now = [quantity for share, _owner, quantity in debt.retained if share == symbol]
        if debt.paid_at or now != [each.after for each in lots]:
            raise _has_moved(lots[0])
        resizer.held(debt, [int(each.before) for each in lots])


def _contracts(resizer: Resizer, multipliers: Sequence[Adjustment], strikes: Mapping[int, Adjustment]) -> None:
    for each in multipliers:
        if Trade.objects.filter(instrument=each.item, date=clock.today(), status=Trade.Status.ACCEPTED).exists():
            raise _has_moved(each)
        strike = strikes[each.item].before if each.item in strikes else None
        resizer.contract(Instrument.objects.get(pk=each.item), each.before, strike)
