"""The disturbed run's Celery app: the real one, with a depository that answers out of order and twice."""

import os
import random
from unittest.mock import patch

import django

from portal.celery import app

django.setup()

from clearing.depository import simulator  # noqa: E402
from core import transfers  # noqa: E402
from core.messages import Message  # noqa: E402
from portal.timetable.runner import HANDLERS  # noqa: E402

__all__ = ["app"]


def answer_untidily(order: Message) -> None:
    """The first order of a batch answers for all, shuffled. Each order then repeats its own answer."""
    reply = Message.objects.filter(reference=f"{order.reference}:reply")
    if not reply.exists():
        with patch.object(transfers, "confirm") as held_back:
            for each in Message.objects.filter(kind=transfers.ORDER, handled_at=None, pk__gte=order.pk).order_by("id"):
                simulator.execute_order(each)
        answers = [call.args for call in held_back.call_args_list]
        random.Random(f"{os.environ['DRILL_SEED']} {order.reference}").shuffle(answers)
        for answer in answers:
            transfers.confirm(*answer)
    body = reply.get().body
    transfers.confirm(order, body["moved"], body.get("short", ()))


HANDLERS[transfers.ORDER] = answer_untidily
