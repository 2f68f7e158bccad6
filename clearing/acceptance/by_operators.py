"""A trade moves members' money, so those that an operator sends in the exchange's place wait for a second operator."""

from collections.abc import Iterator, Sequence

from django.db import transaction
from django.utils.translation import gettext as _
from django.utils.translation import gettext_lazy, gettext_noop

from accounts.models import User
from clearing.acceptance.intake import Receipt, count_receipts, explain, receive_trades
from clearing.trades.models import Upload
from clearing.trades.rules import Report
from core import audit, clock, formats
from core.access import Right
from core.approvals.attachments import Attachment, attach
from core.approvals.by_hand import by_hand
from core.approvals.services import four_eyes
from core.notifications import notify
from core.refusals import Text
from core.tables.reader import MAX_REPORTED_PROBLEMS

MOST_SHOWN = 50


def hold_if_by_hand(actor: User | None, name: str, rows: Sequence[tuple[int, Report]]) -> None:
    """Call it outside any transaction. Each report comes with its row number."""
    if rows and by_hand(actor=actor):
        send_trades(actor=actor, file=attach("trades", name, [*rows]))


def _receive(actor: User | None, file: Attachment) -> list[tuple[Report, Receipt]]:
    reports = [Report(*terms) for _number, terms in file.rows]
    return list(zip(reports, receive_trades(actor=actor, reports=reports), strict=True))


def _effect(*, file: Attachment) -> Iterator[tuple[Text, str]]:
    decided = _receive(None, file)
    yield _("Trades"), formats.number(len(decided))
    for report, receipt in decided[:MOST_SHOWN]:
        price = f" × {formats.price(report.price)}" if report.price else ""
        seller, buyer = f"{report.seller}/{report.seller_account}", f"{report.buyer}/{report.buyer_account}"
        terms = f"{formats.number(report.quantity)} {report.symbol}{price} · {seller} → {buyer}"
        yield report.trade, f"{terms} · {explain(report.trade, receipt.reason)}" if receipt.reason else terms


@four_eyes("trades.send", gettext_lazy("Send trades in the exchange's place"), Right.OPERATE, effect=_effect)
@transaction.atomic
def send_trades(*, actor: User | None, file: Attachment) -> Upload:
    """They are judged when they are approved."""
    receipts = [receipt for _report, receipt in _receive(actor, file)]
    rows = zip(file.rows, receipts, strict=True)
    exceptions = [{"row": number, **receipt._asdict()} for (number, _terms), receipt in rows if receipt.reason]
    upload = Upload.objects.create(
        name=file.name,
        at=clock.now(),
        sender=audit.name_of(actor),
        counts=count_receipts(receipts),
        exceptions=exceptions[:MAX_REPORTED_PROBLEMS],
    )
    text = gettext_noop("The trades of %(file)s have been received. See the result.")
    notify([actor] if actor else [], text, f"/uploads/{upload.pk}/", file=file.name)
    return upload
