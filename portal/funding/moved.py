"""What has been paid: the ledger's entries on the payers' cash accounts, and so never anything else."""

from collections.abc import Collection, Iterator
from datetime import date
from typing import NamedTuple

from django.db.models import Q
from django.urls import reverse

from clearing.arrears import debts
from clearing.corporate import dividends
from clearing.daily import services as daily
from clearing.delivery.confirmations import PAYMENT
from clearing.financing import escrow
from clearing.models import Instruction
from clearing.netting.rows import INSTRUCTION
from core import clock, ledger
from core.messages import Message
from core.models import Entry
from core.money import PESO
from guarantees.requests import execution
from portal.funding.gross import leg_in_words
from portal.funding.lines import Concept, Line, State

# By the subject of a ledger key: its concept, and the page behind its item.
SUBJECTS = {
    PAYMENT: (Concept.NET_CASH, "/instructions/?payment={}&level=account"),
    INSTRUCTION: (Concept.GROSS_LEG, "/instructions/{}/"),
    escrow.SUBJECT: (Concept.HELD_CASH, ""),
    daily.SUBJECT: (Concept.DAILY_SETTLEMENT, "/daily-settlement/?settlement={}"),
    execution.SUBJECT: (Concept.COLLATERAL, "/guarantees/requests/{}/"),
    debts.PAYOUT: (Concept.DELAY, "/delays/?show=all"),
    debts.DEBT: (Concept.LATE_CASH, "/late-cash/"),
}


class Key(NamedTuple):
    """A confirmed movement's key reads `subject:item:order.line`."""

    subject: str
    item: str
    order: str

    @classmethod
    def read(cls, key: str) -> "Key":
        subject, _colon, rest = key.partition(":")
        item, _colon, line = rest.partition(":")
        return cls(subject, item, line.partition(".")[0])


def moved(payers: Collection[str], first: date, last: date) -> Iterator[Line]:
    accounts = {ledger.cash_account(code): code for code in payers}
    theirs = Q(source__in=accounts) | Q(target__in=accounts)
    entries = Entry.objects.filter(ledger.OF_A_FIRMS_CASH, theirs, asset=PESO, business_date__range=(first, last))
    keyed = [(Key.read(entry.key), entry) for entry in entries.order_by("id")]
    legs = _legs_in_words([key.item for key, _entry in keyed if key.subject == INSTRUCTION])
    of_dividends = _orders_of_dividends([key.order for key, _entry in keyed if key.subject == debts.PAYOUT])
    for key, entry in keyed:
        concept, page = SUBJECTS.get(key.subject, (Concept.OTHER, ""))
        if concept == Concept.DELAY and key.order in of_dividends:
            concept, page = Concept.DIVIDEND, f"{reverse('dividends')}?show=all"
        detail = legs.get(key.item, "") if concept == Concept.GROSS_LEG else ""
        at = entry.at.astimezone(clock.BOGOTA)
        for account, amount in ((entry.source, -entry.amount), (entry.target, entry.amount)):
            if account in accounts:
                yield Line(accounts[account], at, concept, amount, State.PAID, page.format(key.item), detail)


def _legs_in_words(instructions: list[str]) -> dict[str, str]:
    rows = Instruction.objects.filter(pk__in=instructions).select_related("leg__trade")
    return {str(each.pk): leg_in_words(each.leg) for each in rows if each.leg}


def _orders_of_dividends(orders: list[str]) -> set[str]:
    rows = Message.objects.filter(pk__in=orders, reference__startswith=f"{dividends.SUBJECT}:")
    return {str(pk) for pk in rows.values_list("pk", flat=True)}
