"""Pledged bonds go back two business days before they mature (art. 1.6.5.6, second paragraph)."""

from datetime import date, timedelta
from functools import partial
from typing import Any

from django.utils.translation import gettext_noop

from clearing.bonds.coupons import ISSUER
from core import audit, clock, ledger, locks
from core.access import Right
from core.incidents.units import Units
from core.ledger import Transfer
from core.money import PESO
from core.notifications import notify, users_with
from guarantees import exposures
from guarantees.basis import Basis
from guarantees.collateral import holdings
from guarantees.collateral.holdings import change_holding
from guarantees.collateral.models import Holding
from guarantees.requests.excess import held_back
from guarantees.requests.execution import release_automatically, void_waiting_releases
from market.bonds.rules import PAR, amount_of
from market.bonds.values import unit_of

SCOPE = "maturing_bonds"
ARTICLE = "1.6.5.6"
LOOK_AHEAD = timedelta(days=31)  # more than two business days can ever be


def release_maturing_bonds(day: date) -> dict[str, int]:
    """The last close gave them no value, so this morning's settlement has taken their place, if it is paid."""
    near = holdings.HOLDINGS.filter(instrument__maturity__lte=day + LOOK_AHEAD, quantity__gt=0).order_by("id")
    if not near.exists():
        return {"released": 0}
    locks.take(locks.Lock.BOOKS)
    basis = exposures.refresh()
    with Units(SCOPE, day) as units:
        for holding in near:
            if holding.instrument and basis.is_maturing(holding.instrument) and not holding.leaving:
                units.do(f"{holding.ledger_account} {holding.asset}", partial(_end, holding, basis))
    return {"released": units.done}


def _end(holding: Holding, basis: Basis) -> None:
    assert holding.instrument
    assert holding.instrument.maturity
    if holding.instrument.maturity <= basis.day:
        _redeem(holding, holding.instrument.maturity)
    elif not held_back(holding.member.clearer):
        release_automatically(holding, holding.quantity, ARTICLE)


def _redeem(holding: Holding, maturity: date) -> None:
    """One that could not go back is repaid to the clearing house, and stays as cash collateral (our reading)."""
    assert holding.instrument
    void_waiting_releases(holding)
    principal = amount_of(holding.quantity, PAR, unit_of(holding.instrument, maturity))
    place: dict[str, Any] = {"member": holding.member, "purpose": holding.purpose, "account": holding.account}
    cash = Holding.objects.get_or_create(instrument=None, **place)[0]
    key = f"redemption:{holding.pk}:{clock.today()}"
    ledger.post(
        [
            Transfer(f"{key}:bonds", holding.asset, holding.ledger_account, ISSUER, holding.quantity),
            Transfer(f"{key}:cash", PESO, ISSUER, cash.ledger_account, principal),
        ]
    )
    change_holding(holding, quantity=-holding.quantity)
    change_holding(cash, quantity=principal)
    facts: dict[str, Any] = {"asset": holding.asset, "amount": principal}
    audit.record(None, "collateral.redeemed", holding.ledger_account, holding.member.code, **facts)
    text = gettext_noop("Your pledged %(asset)s has matured. Its principal of %(amount)s is now cash collateral.")
    notify(users_with(Right.SIGN, holding.member), text, "/guarantees/collateral/", **facts)
