"""Finds the accounts whose figures break a margin run, so that the run can go on without them."""

from collections.abc import Callable, Iterable, Sequence
from functools import partial
from typing import TypeVar

from django.db import DataError, transaction
from django.utils.translation import gettext_lazy as _
from django.utils.translation import gettext_noop

from accounts.models import Account
from accounts.positions.book import mark_changed
from core.access import Right
from core.incidents.services import close_incident
from core.incidents.setbacks import Remedy, Setback, words
from core.incidents.units import MACHINE_FAULTS, Units
from core.notifications import notify, users_with
from guarantees.basis import Basis
from guarantees.bonds.rules import Unvalued
from guarantees.books.kept import SCOPE
from guarantees.derivatives.rules import MissingPrice
from guarantees.margin.models import AccountClose, Exposure
from market.missing import enter_price

Result = TypeVar("Result")
Probe = Callable[[Basis, Sequence[int]], object]  # computes those accounts' figures, and keeps nothing

# Hundreds of figures this large still add up within a column of 64 bits.
MOST_PESOS = 10**16


def require_in_range(*figures: int) -> None:
    if max(figures, default=0) > MOST_PESOS:
        raise OverflowError(f"A figure is above {MOST_PESOS} pesos")


def sparing_others(run: Callable[[], Result], set_aside: Callable[[], int]) -> Result:
    """A good day pays for one savepoint: the accounts are looked at one by one only after `run` has failed."""
    try:
        with transaction.atomic():
            return run()
    except MACHINE_FAULTS:
        raise
    except Exception:
        if not set_aside():
            raise
    return run()


def set_aside(basis: Basis, accounts: Iterable[int], probe: Probe) -> int:
    """Opens an incident for each account that `probe` cannot do, and says how many."""
    failing = _failing(basis, sorted(accounts), probe)
    units = Units(SCOPE, basis.day)
    for account in Account.objects.filter(pk__in=failing).select_related("member"):
        margin = _last_margin(account)
        memo = {"account": account.pk, "margin": margin}
        units.do(str(account), partial(_try, basis, account, probe), amount=margin, memo=memo)
        text = gettext_noop(
            "Account %(account)s cannot be margined. It keeps %(amount)s, and can only reduce its risk."
        )
        readers = users_with(Right.READ_FIRM, account.member)
        notify(readers, text, f"/guarantees/margin/accounts/{account.pk}/", account=account.code, amount=margin)
    return len(units.failed)


def take_back(units: Units, basis: Basis, probe: Probe) -> None:
    """Margins again each account that was set aside and now can be."""

    def margin_again(account: Account) -> None:
        close_incident(SCOPE, str(account))  # or its kept book would be read
        _try(basis, account, probe)
        mark_changed([account.pk])

    for memo in units.left.values():
        account = Account.objects.select_related("member").get(pk=memo["account"])
        units.do(str(account), partial(margin_again, account), amount=memo["margin"], memo=memo)


def _failing(basis: Basis, accounts: Sequence[int], probe: Probe) -> list[int]:
    try:
        with transaction.atomic():
            probe(basis, accounts)
    except MACHINE_FAULTS:
        raise
    except Exception:
        if len(accounts) <= 1:
            return list(accounts)
        half = len(accounts) // 2
        return _failing(basis, accounts[:half], probe) + _failing(basis, accounts[half:], probe)
    return []


def _last_margin(account: Account) -> int:
    """The exposure may lag behind the last close or lead it, so the larger counts."""
    closes = AccountClose.objects.filter(account=account).order_by("-business_date")
    exposure = Exposure.objects.filter(account=account)
    return max(rows.values_list("required", flat=True).first() or 0 for rows in (closes, exposure))


def _try(basis: Basis, account: Account, probe: Probe) -> None:
    try:
        probe(basis, [account.pk])
    except MissingPrice as missing:
        raise _unvalued(basis, account, missing) from missing
    except Unvalued as missing:
        bond = basis.instruments[missing.bond]
        text = gettext_noop("%(account)s cannot be margined: %(symbol)s lacks a close, a group or the UVR.")
        remedy = Remedy(_("Check the instrument"), f"/admin/market/instrument/{bond.pk}/change/")
        cause = words(text, account=str(account), symbol=bond.symbol)
        raise Setback("unvalued", cause, "3.5.2.3", remedy=remedy) from missing
    except (OverflowError, DataError) as error:
        text = gettext_noop("The margin or collateral of %(account)s is too large to be true.")
        remedy = Remedy(_("Check its prices, positions and collateral"), f"/positions/?member={account.member.code}")
        raise Setback("out_of_range", words(text, account=str(account)), remedy=remedy) from error


def _unvalued(basis: Basis, account: Account, missing: MissingPrice) -> Setback:
    contract = next(each for pk, each in basis.instruments.items() if pk == missing.contract)
    if contract.group in basis.derivatives.groups:
        text = gettext_noop("%(account)s cannot be margined: %(symbol)s lacks a price or a volatility.")
        remedy = enter_price(contract, basis.day)
    else:
        text = gettext_noop("%(account)s cannot be margined: the group of %(symbol)s has no parameters.")
        remedy = Remedy(_("Check the instrument"), f"/admin/market/instrument/{contract.pk}/change/")
    return Setback("unvalued", words(text, account=str(account), symbol=contract.symbol), "2.5.1.3", remedy=remedy)
