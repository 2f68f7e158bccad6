"""A margin call that is not met in time is a delay (art. 1.7.1.1(3)(b)), unless the call is cancelled."""

from django.db.models import F

from clearing.arrears.models import MissedCall, Occasion
from clearing.arrears.occasions import count_occasion, refund_fine
from clearing.fees.events import Concept, charge_wages
from core import audit, clock
from guarantees.calls.models import MarginCall


def note_missed_call(call: MarginCall) -> None:
    day = clock.today()
    if count_occasion(call.member, day):
        charge_wages(call.member, Concept.DELAY, "delay_wages")
    MissedCall.objects.create(call=call, occasion=Occasion.objects.get(member=call.member, day=day))


def forgive_missed_call(call: MarginCall) -> None:
    """The occasion and its fee go with the call, unless the member had another delay that day."""
    occasion = Occasion.objects.filter(missed_calls__call=call).first()
    if occasion is None:
        return
    Occasion.objects.filter(pk=occasion.pk).update(delays=F("delays") - 1)
    if occasion.delays == 1:
        refund_fine(occasion)
        audit.record(None, "occasion.withdrawn", occasion, call.member.code)
