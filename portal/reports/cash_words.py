"""Says in words what a ledger entry on a firm's cash account was for."""

from django.utils.translation import gettext_lazy as _

from clearing.arrears import debts
from clearing.daily import services as daily
from clearing.delivery.confirmations import PAYMENT
from clearing.financing import escrow
from clearing.netting.rows import INSTRUCTION
from guarantees.requests import execution

WORDS = {
    PAYMENT: _("Net payment"),
    INSTRUCTION: _("Gross settlement of instruction %(number)s"),
    daily.SUBJECT: _("Daily settlement"),
    execution.SUBJECT: _("Collateral request %(number)s"),
    escrow.SUBJECT: _("Cash held for a repo or loan"),
    debts.PAYOUT: _("Cash for a delay or a dividend"),
    debts.DEBT: _("Repayment of cash that the clearing house advanced"),
    "late": _("Payment confirmed after its cut-off, or its reversal"),
    "undelivered": _("Cash that the clearing house held, or gave back"),
}


def in_words(key: str) -> str:
    """A key reads `subject:item:line`."""
    subject, _colon, rest = key.partition(":")
    return str(WORDS[subject]) % {"number": rest.partition(":")[0]} if subject in WORDS else key
