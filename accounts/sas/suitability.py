"""Whether an account may take a position: by its contract (arts. 2.1.2.2, 2.3.1.1), and by who its holder is."""

from collections.abc import Iterable

from django.utils.translation import gettext as _

from accounts.members.models import Member
from accounts.sas.holder import Holder
from accounts.sas.models import HOUSE_KINDS, Account
from core.refusals import Refusal
from core.tables.values import folded
from market.instruments import Instrument


def unsuitability(account: Account, contract: Instrument) -> Refusal | None:
    if account.kind in HOUSE_KINDS:
        return None
    facts = {"account": account.code, "symbol": contract.symbol}
    linked = account.cash_account if contract.is_deliverable else None
    if contract.is_deliverable and not (linked and linked.status == Account.Status.ACTIVE):
        message = _("%(symbol)s ends in a delivery of shares, so %(account)s needs an active linked cash account.")
        return Refusal("invalid_account", message % facts, "2.3.1.1", field="account")
    if contract.is_non_standard and not account.takes_non_standard:
        message = _("%(symbol)s is a non-standardised derivative, for which %(account)s is not enabled.")
        return Refusal("invalid_account", message % facts, "2.1.2.2", field="account")
    return None


def check_suitable(account: Account, contracts: Iterable[Instrument | None]) -> None:
    for contract in contracts:
        if contract and (refusal := unsuitability(account, contract)):
            raise refusal


def is_the_member(holder: Holder | None, member: Member) -> bool:
    """By its NIT, or by its name while the member has none on record. A fund is not its manager."""
    if holder is None or holder.document_type != "NIT" or holder.person_type == Holder.PersonType.FUND:
        return False
    if member.nit:
        return folded(holder.document_number) == folded(member.nit)
    return folded(holder.name) == folded(member.name)


def person_of(holder: Holder | None) -> tuple[str, ...]:
    """Funds share their manager's NIT, so the document alone tells nothing (art. 1.4.2.5(2))."""
    return (*holder.identity, folded(holder.name)) if holder else ()


def contracts_held(account: Account) -> list[Instrument]:
    return list(Instrument.objects.filter(expiry__isnull=False, position__account=account).distinct())
