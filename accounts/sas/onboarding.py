"""Clients from a spreadsheet: each row is a holder and, optionally, one account for it."""

from collections import Counter
from dataclasses import asdict
from typing import Any

from django.db import transaction
from django.utils.translation import gettext as _
from django.utils.translation import gettext_lazy

from accounts.members.models import Member
from accounts.sas.checks import complete_holder
from accounts.sas.holder import HOLDER_FIELDS, Holder
from accounts.sas.holders import begin_creation, store_holders
from accounts.sas.models import Account, Onboarding
from accounts.sas.onboarding_columns import ACCOUNT_FIELDS, read_clients
from accounts.sas.opening import Registry
from accounts.users.models import User, require_for
from core import audit
from core.access import Right
from core.approvals.services import four_eyes
from core.refusals import Refusal
from core.tables.reader import UNSTATED, MalformedFile, Problem
from core.tables.values import Style, folded

Result = dict[str, Any]


def preview_onboarding(
    *, actor: User, member: Member, name: str, content: bytes, stated: Style = UNSTATED
) -> Onboarding:
    """Rehearse the whole file and keep what would happen. Any bad row refuses it all."""
    require_for(actor, Right.MANAGE_ACCOUNTS, member.pk)
    table = read_clients(content, stated)
    rows = [list(row) for row in table]
    if not rows:
        raise Refusal("empty_file", _("The file has no rows under its header."))
    with transaction.atomic():
        preview = _onboard(actor, member, rows)
        transaction.set_rollback(True)
    with transaction.atomic():
        screening = Counter(result["screening"] for result in preview)
        audit.record(actor, "onboarding.previewed", name, member.code, screening=screening)
        return Onboarding.objects.create(
            member=member, name=name[:255], rows=rows, preview=preview, reading=asdict(table.reading)
        )


@four_eyes("onboarding.confirm", gettext_lazy("Import a file of clients"), Right.MANAGE_ACCOUNTS)
@transaction.atomic
def confirm_onboarding(*, actor: User, onboarding: Onboarding) -> Onboarding:
    require_for(actor, Right.MANAGE_ACCOUNTS, onboarding.member_id)
    onboarding = Onboarding.objects.select_for_update().get(pk=onboarding.pk)
    if onboarding.results is None:
        onboarding.results = _onboard(actor, onboarding.member, onboarding.rows)
        onboarding.save(update_fields=["results"])
    return onboarding


def _onboard(actor: User, member: Member, rows: list[list[Any]]) -> list[Result]:
    """What already exists is left alone, so a file can be sent again once its holders are cleared."""
    begin_creation(actor, member)
    problems: list[Problem] = []

    def report(number: int, values: dict[str, Any], refusal: Refusal) -> None:
        problems.append(Problem(number, refusal.field, str(values.get(refusal.field) or ""), str(refusal)))

    known = {holder.identity: holder for holder in member.holders.all()}
    placed = []
    for number, values in rows:
        try:
            placed.append((number, values, _find_holder(member, values, known)))
        except Refusal as refusal:
            report(number, values, refusal)
    fresh = [holder for holder in known.values() if not holder.pk]
    store_holders(actor, fresh)
    created = {holder.pk for holder in fresh}
    registry = Registry(member, [holder for _number, _values, holder in placed])
    results, granted = [], []
    for number, values, holder in placed:
        try:
            outcome, account = _place_account(registry, holder, values)
        except Refusal as refusal:
            report(number, values, refusal)
            continue
        granted += [account] if account and outcome == "opened" and values["agents_may_view"] else []
        facts = {"name": holder.name, "document": f"{holder.document_type} {holder.document_number}"}
        facts |= {"screening": holder.screening, "account": account.code if account else "", "outcome": outcome}
        results.append({"row": number, "holder": holder.pk, "is_new": holder.pk in created, **facts})
    if problems:
        raise MalformedFile(problems)
    registry.store(actor, granted)
    return results


def _find_holder(member: Member, values: dict[str, Any], known: dict[tuple[str, str, str], Holder]) -> Holder:
    holder = Holder(member=member, **{name: values[name] for name in HOLDER_FIELDS if values[name]})
    complete_holder(holder)
    existing = known.setdefault(holder.identity, holder)
    if folded(existing.name) != folded(holder.name):
        message = _("This document already belongs to %(holder)s.") % {"holder": existing.name}
        raise Refusal("duplicate_holder", message, "1.4.1.2", field="name")
    return existing


def _place_account(registry: Registry, holder: Holder, values: dict[str, Any]) -> tuple[str, Account | None]:
    terms = {name: values[name] for name in ACCOUNT_FIELDS if values[name]}
    if not terms:
        return "none", None
    if "kind" not in terms:
        raise Refusal("invalid", _("A value is required."), field="kind")
    terms.setdefault("book", Account.Book.CASH)
    terms["kind"] = "osa_client" if terms["kind"] == "osa" else terms["kind"]
    for account in registry.by_holder[holder.pk]:
        number = "".join(filter(str.isalnum, terms.get("deceval_number", "")))
        same = (account.kind, account.book, account.deceval_number) == (terms["kind"], terms["book"], number)
        same_omnibus = terms.get("omnibus") == (account.omnibus.code if account.omnibus else None)
        if same and same_omnibus and terms.get("code", account.code) == account.code and account.status != "closed":
            return "existed", account
    if terms.get("takes_deliverable_futures") and "cash_account" not in terms:
        cash = [each.code for each in registry.by_holder[holder.pk] if each.book == "cash" and each.status == "active"]
        terms |= {"cash_account": cash[0]} if len(cash) == 1 else {}
    if not holder.may_open_accounts:
        return "held", None
    account = registry.draft(holder, terms)
    registry.add(account)
    return "opened", account
