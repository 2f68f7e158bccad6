"""What has happened to a trade, on the sides that a user may see."""

from typing import NamedTuple

from django.db.models import Q

from accounts.models import User
from clearing.packages.history import title_of
from clearing.trades.models import Fraction, Record, Trade
from core.refusals import Text


class Step(NamedTuple):
    record: Record
    title: Text
    opened: list[Fraction]


class History(NamedTuple):
    first_fractions: list[Fraction]
    records: list[Step]


def history_of(trade: Trade, user: User) -> History:
    records = trade.records.filter(Q(side__in=trade.sides_seen_by(user)) | Q(side="")).order_by("id")
    fractions = list(trade.fractions.visible_to(user).select_related("account__member").order_by("id"))
    if user.agent:
        records = records.filter(pk__in=[fraction.opened_by_id for fraction in fractions])

    for record in records:  # an auction's winners are not told to anyone else (art. 5.8.3.5(4))
        if record.type == Record.Type.PORTING and record.note not in user.visible_member_codes:
            record.note = ""

    def opened_by(record: int | None) -> list[Fraction]:
        return [fraction for fraction in fractions if fraction.opened_by_id == record]

    return History(opened_by(None), [Step(each, title_of(each, fractions), opened_by(each.pk)) for each in records])
