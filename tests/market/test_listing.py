"""An instrument's terms."""

from datetime import date

from core.approvals.services import details_of
from market.models import Instrument
from market.services import save_reference
from tests.clearing.test_derivatives import EVE, LATER, deal, listed
from tests.house import fresh, refused
from tests.market.test_door import approve, waiting

TERMS = {"symbol": "USDF", "kind": "future", "group": "USD", "multiplier": 50_000, "expiry": LATER}


def change(house, instrument, **values):
    row = fresh(instrument)
    vars(row).update(values)
    save_reference(actor=house.user("operator"), row=row)


def test_a_contracts_terms_are_checked(house):
    for code, terms in (
        ("unknown_group", {"group": "USDD"}),
        ("invalid_expiry", {"expiry": EVE}),
        ("invalid_expiry", {"expiry": date(2026, 9, 12)}),
        ("no_underlying", {"is_deliverable": True}),
        ("invalid", {"multiplier": 10**11}),
    ):
        with refused(code):
            save_reference(actor=house.user("operator"), row=Instrument(**TERMS | terms))


def test_a_multiplier_is_mended_until_the_contract_trades(house):
    future = listed("USDF", multiplier=5_000)
    form = {**TERMS, "is_eligible": "on"}
    house.browser("operator").post(f"/admin/market/instrument/{future.pk}/change/", form)
    assert deal(house, "USDF").amount == 50_000 * 4_000
    with refused("instrument_in_use"):
        change(house, future, multiplier=5_000)
    change(house, future, name="Dollar", is_eligible=False)
    assert fresh(future).name == "Dollar"


def test_a_live_contracts_group_changes_under_approval_with_its_margin_shown(house):
    future = listed("USDF")
    deal(house, "USDF")
    with refused("unknown_group"):
        change(house, future, group="USDD")
    with refused("awaiting_approval"):
        change(house, future, group="TES-H1")
    assert ("M01 · Margin", "$\xa012,600,000 → $\xa01,000,000") in details_of(waiting())  # 6.3% and 0.5% of 200 M
    assert fresh(future).group == "USD"
    approve(house)
    assert fresh(future).group == "TES-H1"
