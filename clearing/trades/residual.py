from collections import Counter
from datetime import date

from django.db.models import Q
from django.utils.translation import gettext_noop

from accounts.models import Account, Member
from clearing.trades.fractions import replace_fractions
from clearing.trades.models import Fraction, Record
from clearing.trades.product import codes_where
from core import audit, clock, formats
from core.access import Right
from core.notifications import notify, users_with


def move_daily_to_residual(day: date, book: str = Account.Book.CASH, only: Q | None = None) -> int:
    """Stage 1 of art. 4.4.3.20: what is due and still in a daily account goes to the residual account."""
    due = Fraction.objects.unallocated(Member.objects.all()).filter(only or Q(), account__book=book)
    if codes_where(lambda product: product.book == book and product.leaves_daily_account_when_due):
        due = due.filter(settlement_date__lte=day)
    closing = list(due.select_related("trade", "account").order_by("id"))
    residual = {account.member_id: account for account in Account.objects.filter(kind=Account.Kind.RESIDUAL, book=book)}
    now = clock.now()
    records = Record.objects.bulk_create(
        (
            Record(type=Record.Type.ALLOCATION, at=now, actor=audit.SYSTEM, trade=each.trade, side=each.side, note="")
            for each in closing
        ),
        batch_size=5000,
    )
    opening = []
    for fraction, record in zip(closing, records, strict=True):
        fraction.closed_by = record
        opening.append(fraction.successor(account=residual[fraction.account.member_id], opened_by=record))
    replace_fractions(closing, opening)
    _tell_members(Counter(each.account.member_id for each in closing))
    return len(closing)


def _tell_members(counts: Counter[int]) -> None:
    text = gettext_noop("Trades that were not allocated in time, and are now in the residual account: %(count)s.")
    for member in Member.objects.filter(pk__in=counts):
        notify(users_with(Right.ALLOCATE, member), text, "/positions/", count=formats.number(counts[member.pk]))
