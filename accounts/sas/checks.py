"""The conditions that the Circular sets on holders and accounts, each with its own refusal. No queries."""

import re
from collections.abc import Iterable

from django.utils.translation import gettext as _

from accounts.agents.models import Agent
from accounts.sas.holder import Holder
from accounts.sas.identity import normalise_document
from accounts.sas.models import DERIVATIVES_FIELDS, Account
from accounts.segments import SEGMENTS, segment_of
from core.database import check_valid
from core.refusals import Refusal

Kind, Book = Account.Kind, Account.Book
CLIENT_KINDS = (Kind.ISA, Kind.ISA_GROSS, Kind.OSA_CLIENT)


def _need(holds: object, code: str, message: str, article: str, field: str) -> None:
    if not holds:
        raise Refusal(code, message, article, field=field)


def complete_holder(holder: Holder) -> None:
    """Normalise a holder, fill in what follows from its document, and check it (art. 1.4.1.2)."""
    holder.name, holder.fund_code = " ".join(holder.name.split()), holder.fund_code.upper()
    check_valid(holder, fields_only=True)
    holder.document_number = normalise_document(holder.document_type, holder.document_number)
    company_nit = holder.document_type == "NIT" and re.fullmatch(r"[89]\d{8}-\d", holder.document_number)
    is_fund = holder.person_type == Holder.PersonType.FUND
    holder.nature = holder.nature or ("legal" if company_nit or holder.document_type == "EX" else "natural")
    legal = holder.nature == Holder.Nature.LEGAL
    holder.holder_class = holder.holder_class or ("managed_funds" if is_fund else "company" if legal else "person")

    def need(holds: object, code: str, message: str, field: str) -> None:
        _need(holds, code, message, "1.4.1.2", field)

    fits = holder.document_type == "NIT" or legal == (holder.document_type == "EX")
    need(fits, "document_mismatch", _("This type of document does not identify that kind of person."), "document_type")
    need(legal or not is_fund, "fund_is_not_a_person", _("A collective fund is not a natural person."), "person_type")
    need(is_fund or not holder.fund_code, "not_a_fund", _("Only a collective fund has a fund's code."), "fund_code")
    message = _("The class does not fit a natural or legal person of this type.")
    fits = holder.holder_class == "managed_funds" if is_fund else legal != (holder.holder_class == "person")
    need(fits, "class_mismatch", message, "holder_class")
    abroad = holder.residence != Holder.Residence.NON_RESIDENT or holder.country != "CO"
    need(abroad, "country_mismatch", _("A non-resident foreigner's country is not Colombia."), "country")


def check_structure(account: Account) -> None:
    """Which kinds of account exist in which segment."""
    kind, omnibus = account.kind, account.omnibus
    message = _("An account code is five capitals or digits.")
    _need(re.fullmatch("[A-Z0-9]{5}", account.code), "invalid_code", message, "1.4.1.10", "code")
    message = _("Omnibus and gross accounts take cash trades only.")
    article = next((each.accounts_article for each in SEGMENTS.values() if account.book in each.books), "1.4.1.2")
    _need(
        kind not in (Kind.OSA, Kind.OSA_CLIENT, Kind.ISA_GROSS) or account.book == Book.CASH,
        "cash_only",
        message,
        article,
        "book",
    )
    message = _("A grouped client names its omnibus account; other accounts name none.")
    _need((kind == Kind.OSA_CLIENT) == (omnibus is not None), "omnibus_mismatch", message, "1.4.1.4", "omnibus")
    if omnibus:
        usable = omnibus.kind == Kind.OSA and omnibus.member_id == account.member_id and omnibus.status == "active"
        message = _("A client is grouped in an active omnibus account of its own member.")
        _need(usable, "not_an_omnibus", message, "1.4.1.4", "omnibus")


def check_account(account: Account, siblings: Iterable[Account]) -> None:
    """`siblings` holds at least the member's other own, omnibus and unknown-foreign accounts, and the holder's."""
    check_structure(account)
    check_valid(account, fields_only=True)
    others = [each for each in siblings if each.code != account.code and each.status != Account.Status.CLOSED]
    _check_holder(account, others)
    _check_depository(account, others)
    _check_agents(account)
    _check_derivatives(account)


def _check_holder(account: Account, others: list[Account]) -> None:
    holder = account.holder
    if account.is_unknown_foreign:
        message = _("Unknown foreign clients are grouped in an omnibus account, under the member's own name.")
        _need(
            account.kind == Kind.OSA_CLIENT and not holder, "unknown_foreign", message, "1.4.1.4", "is_unknown_foreign"
        )
    elif account.kind not in CLIENT_KINDS:
        message = _("The holder of an own or omnibus account is the member itself.")
        _need(not holder, "member_is_the_holder", message, "1.4.1.3", "kind")
    elif not account.pk:
        _need(holder, "holder_missing", _("Create the holder first."), "1.4.1.2", "holder")
    if account.kind == Kind.OSA_CLIENT and (holder or account.is_unknown_foreign):
        twins = [
            each
            for each in others
            if each.omnibus_id == account.omnibus_id
            and (each.is_unknown_foreign if account.is_unknown_foreign else each.holder_id == account.holder_id)
        ]
        _need(not twins, "already_grouped", _("This client is already grouped in that account."), "1.4.1.4", "omnibus")
    if account.kind == Kind.ISA_GROSS and holder:
        foreign_system = holder.residence == "non_resident" and holder.nature == "legal" and account.is_direct_depositor
        message = _("A gross account is for a foreign settlement system (MILA) that is a direct depositor.")
        _need(foreign_system, "not_a_foreign_system", message, "1.4.1.6", "kind")


def _check_depository(account: Account, others: list[Account]) -> None:
    number, equities = account.deceval_number.lstrip("0"), segment_of(account.book).settles_at_deceval
    message = _("An equity account needs its Deceval investor number.")
    _need(number or not equities, "deceval_missing", message, "1.4.1.2", "deceval_number")
    message = _("A joint Deceval account is admitted only in the equity segment.")
    _need(equities or not account.is_joint, "joint_account", message, "1.4.1.2", "is_joint")
    message = _("Give the DCV contract number together with its check digit.")
    _need(
        bool(account.dcv_contract) == bool(account.dcv_check_digit),
        "dcv_incomplete",
        message,
        "1.4.1.2",
        "dcv_check_digit",
    )

    def role(each: Account) -> str:
        return "foreign" if each.is_unknown_foreign else each.kind

    for other in (each for each in others if number and each.deceval_number.lstrip("0") == number):
        roles = {role(account), role(other)}
        message = _("An omnibus account's Deceval number must differ from those of the own accounts.")
        _need(roles != {Kind.OSA, Kind.OWN}, "deceval_of_own_account", message, "1.4.1.3", "deceval_number")
        message = _("The unknown foreign clients' Deceval number must differ from the own and omnibus accounts'.")
        clash = roles in ({"foreign", Kind.OWN}, {"foreign", Kind.OSA})
        _need(not clash, "deceval_of_foreign_clients", message, "1.4.1.4", "deceval_number")


def _check_agents(account: Account) -> None:
    for field, capacity in (("custodian", "is_custodian"), ("payment_agent", "is_payment_agent")):
        if agent := getattr(account, field):
            message = _("This kind of account does not admit agents.")
            _need(account.kind not in (Kind.OSA, Kind.OSA_CLIENT), "no_agents_here", message, "1.4.1.3", field)
            _need(
                agent.status == Agent.Status.ACTIVE, "inactive_agent", _("The agent is not active."), "1.4.1.2", field
            )
            _need(
                getattr(agent, capacity), "wrong_agent", _("The agent does not act in this capacity."), "1.4.1.2", field
            )
    message = _("Either the holder or a custodian is the depositor, not both.")
    _need(not (account.is_direct_depositor and account.custodian), "two_depositors", message, "1.4.1.2", "custodian")


def _check_derivatives(account: Account) -> None:
    if account.book != Book.DERIVATIVES:
        for field in DERIVATIVES_FIELDS:
            message = _("This applies only to a derivatives account.")
            _need(not getattr(account, field), "derivatives_only", message, "2.3.1.1", field)
        return
    linked = account.cash_account
    message = _("Deliverable share futures need a linked cash account of the same holder. Create that one first.")
    _need(linked or not account.takes_deliverable_futures, "cash_account_missing", message, "2.3.1.1", "cash_account")
    if linked:
        same_holder = linked.holder_id == account.holder_id and (account.holder_id or linked.kind == account.kind)
        usable = same_holder and linked.book == Book.CASH and linked.status == Account.Status.ACTIVE
        message = _("The linked account must be an active cash account of the same holder.")
        _need(usable, "wrong_cash_account", message, "2.3.1.1", "cash_account")
    message = _("For non-standardised derivatives, name the trading or registration systems.")
    _need(account.venues or not account.takes_non_standard, "venues_missing", message, "2.3.1.1", "venues")
