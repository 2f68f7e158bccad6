"""Opens accounts: one from a form, or thousands from a file, with the same checks and a few queries."""

import re
from collections import defaultdict
from collections.abc import Iterator
from itertools import product
from string import ascii_uppercase, digits
from typing import Any

from django.db import transaction
from django.db.models import Q
from django.forms.models import model_to_dict
from django.utils.translation import gettext as _
from django.utils.translation import gettext_lazy

from accounts.agents.grants import grant_all
from accounts.agents.models import Agent
from accounts.members.models import Member
from accounts.sas.checks import check_account
from accounts.sas.holder import Holder
from accounts.sas.holders import begin_creation
from accounts.sas.models import OPENING_FIELDS, Account
from accounts.segments import books_outside, segment_of, standard_accounts
from accounts.users.models import User
from core import audit, clock
from core.access import Right
from core.approvals.services import four_eyes
from core.database import reserve_ids
from core.refusals import Conflict, Refusal
from market import sessions

PREFIXES = {"own": "P", "isa": "T", "isa_gross": "G", "osa": "O", "osa_client": "C"}


class Registry:
    """One member's accounts, as far as the checks need them, and those about to join."""

    def __init__(self, member: Member, holders: list[Holder]) -> None:
        self.member = member
        self.agents = {agent.code: agent for agent in Agent.objects.all()}
        self.taken = set(member.accounts.values_list("code", flat=True))
        self.taken |= {each.code for each in standard_accounts()}  # kept for the segments that it may enter
        self.closed_books = books_outside(Member.objects.values_list("segments", flat=True).get(pk=member.pk))
        self.free_codes = {kind: self._codes(prefix) for kind, prefix in PREFIXES.items()}
        self.by_holder: dict[int | None, list[Account]] = defaultdict(list)
        members_own = Q(kind__in=["own", "osa"]) | Q(is_unknown_foreign=True)
        for account in member.accounts.filter(members_own | Q(holder__in=holders)):
            self.by_holder[account.holder_id].append(account)
        self.today = clock.today()
        self.next_business_day = sessions.calendar().add(self.today, 1)
        self.new: list[Account] = []
        self.spare_ids: list[int] = []

    def _codes(self, prefix: str) -> Iterator[str]:
        for alphabet in (digits, digits + ascii_uppercase):
            for tail in product(alphabet, repeat=4):
                if (code := prefix + "".join(tail)) not in self.taken and code != f"{prefix}0000":
                    yield code

    def siblings(self, account: Account) -> list[Account]:
        return self.by_holder[None] + (self.by_holder[account.holder_id] if account.holder_id else [])

    def fill(self, account: Account, values: dict[str, Any]) -> None:
        """Set `values`, in which agents and other accounts are named by code."""
        accounts = {each.code: each for each in self.siblings(account)}
        named = {"custodian": self.agents, "payment_agent": self.agents, "omnibus": accounts, "cash_account": accounts}
        for name, value in values.items():
            if name in named:
                known: dict[str, Any] = named[name]  # type: ignore[assignment]
                if value and value.upper() not in known:
                    message = _("%(code)s is not among the codes that can be named here.") % {"code": value}
                    raise Refusal("unknown_code", message, "1.4.1.2", field=name)
                value = known[value.upper()] if value else None
            elif name in ("deceval_number", "dcv_contract"):
                value = re.sub(r"[.,\s](?=\d{3}(?!\d))", "", value)
            setattr(account, name, value)
        if account.kind == Account.Kind.OWN and account.book == Account.Book.DERIVATIVES and not account.cash_account:
            usual = accounts.get("P1401")  # art. 2.3.1.1; a member outside the equity segment has none
            account.cash_account = usual if usual and usual.status == Account.Status.ACTIVE else None

    def draft(self, holder: Holder | None, values: dict[str, Any]) -> Account:
        account = Account(member=self.member, holder=holder, name=holder.name if holder else "")
        self.fill(account, values)
        if account.book in self.closed_books:
            raise Refusal("outside_segment", _("The member is not in this segment."), "1.1.2.1", field="book")
        if account.kind not in PREFIXES:
            message = _("The daily and residual accounts are opened when the member is admitted.")
            raise Refusal("standard_account", message, "1.4.1.7", field="kind")
        if account.code and account.kind == Account.Kind.OSA_CLIENT:
            raise Refusal("code_is_assigned", _("The system assigns a grouped client's code."), "1.4.1.4", field="code")
        account.code = account.code.upper() or next(self.free_codes[account.kind])
        if account.code in self.taken:
            raise Conflict(
                "code_taken", _("The member already has an account with this code."), "1.4.1.10", field="code"
            )
        check_account(account, self.siblings(account))
        account.active_from = self.today if segment_of(account.book).accounts_work_at_once else self.next_business_day
        return account

    def add(self, account: Account) -> None:
        """It gets its id now, so that a later row of the same file can be linked to it."""
        self.spare_ids = self.spare_ids or reserve_ids(Account, len(self.new) + 1)[::-1]
        account.pk = self.spare_ids.pop()
        self.taken.add(account.code)
        self.by_holder[account.holder_id].append(account)
        self.new.append(account)

    def store(self, actor: User | None, granted: list[Account]) -> None:
        Account.objects.bulk_create(self.new, batch_size=2_000)
        events = (
            (each, self.member.code, {"values": model_to_dict(each, ("name", *OPENING_FIELDS))}) for each in self.new
        )
        audit.record_all(actor, "account.opened", events)
        for agent in self.agents.values():
            if served := [each for each in granted if agent in (each.custodian, each.payment_agent)]:
                grant_all(agent, served)
                audit.record_all(
                    actor, "account.granted", ((each, self.member.code, {"agent": agent.code}) for each in served)
                )


def require_cleared(holder: Holder) -> None:
    if not holder.may_open_accounts:
        message = _("This holder can have no new account. Screening: %(state)s.")
        raise Refusal(f"holder_{holder.screening}", message % {"state": holder.get_screening_display()}, "1.4.1.2")


@four_eyes("account.open", gettext_lazy("Create an account"), Right.MANAGE_ACCOUNTS, Account)
@transaction.atomic
def open_account(
    *, actor: User | None, member: Member, holder: Holder | None, values: dict[str, Any], agents_may_view: bool = True
) -> Account:
    """“Crear cuenta” (arts. 1.4.1.2 to 1.4.1.5). Without a holder it is an own, omnibus or unknown-foreign one."""
    begin_creation(actor, member)
    if holder:
        holder = member.holders.filter(pk=holder.pk).first()
        if holder is None:
            raise Refusal("holder_missing", _("Create the holder first."), "1.4.1.2", field="holder")
        require_cleared(holder)
    registry = Registry(member, [holder] if holder else [])
    account = registry.draft(holder, values)
    registry.add(account)
    registry.store(actor, [account] if agents_may_view else [])
    return account
