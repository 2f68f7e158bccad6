"""Splitting an instruction, and foreign clients. Trades of Wednesday are due on Friday; ECOPETROL closes at 2,000."""

from datetime import date

import pytest

from clearing.foreign.services import identify
from clearing.models import Delay, Identification, Instruction, InstructionSplit
from clearing.netting import rules
from clearing.netting.splitting import request_split, withdraw_split
from core.refusals import Forbidden
from guarantees.models import AccountClose
from tests.clearing.test_delays import for_shares, held, shares
from tests.clearing.test_delays_fairness import faults
from tests.house import FRIDAY, THURSDAY, TUESDAY, WEDNESDAY, fresh, refused
from tests.portal.test_statements import text_of


def foreign_accounts(house):
    """M01's unknown foreign client, and the account of one that it knows."""
    unknown = house.open(kind="osa_client", omnibus="O0001", is_unknown_foreign=True, deceval_number="910")
    abroad = {"document_type": "PA", "residence": "non_resident", "country": "CL"}
    return unknown, house.open(house.holder("Inés Lejos Andes", "F1234567", **abroad), deceval_number="911")


@pytest.mark.parametrize(
    ("totals", "parts", "expected"),
    [
        ((0, 100, 0, 1_001), [33, 33], [(-33, 330), (-33, 330), (-34, 341)]),
        ((50, 150, 900, 500), [60, 40], [(-60, -240), (-40, -160)]),  # it delivers, and also pays
        ((0, 50, 0, 500), [30, 30, 30], [(-30, 300), (-20, 200)]),  # it has shrunk since the request
    ],
)
def test_the_parts_add_up_to_the_instruction(totals, parts, expected):
    split = rules.split(rules.Netted(1, 1, None, "", 1, date.min, date.min, *totals), parts)
    assert [(each.quantity, each.cash) for each in split] == expected
    for name, total in zip(("bought", "sold", "buy_amount", "sell_amount"), totals, strict=True):
        assert sum(getattr(each, name) for each in split) == total and min(getattr(each, name) for each in split) >= 0


def ask(house, account, *parts, who="M02"):
    terms = {"instrument": house.shares["ECOPETROL"], "trade_date": WEDNESDAY, "parts": parts}
    return request_split(actor=house.user(who), account=house.account(account), **terms)


@pytest.mark.pdf
def test_a_split_delivery_settles_part_by_part(house):
    house.trade(quantity=1_000)
    house.trade("M03/T0101", "M02/C0001", 100)
    house.trade("M03/T0101", "M02/T0102", 100)
    body = {"account": "t0101", "instrument": "ECOPETROL", "trade_date": WEDNESDAY, "parts": [300, 200]}
    answer = house.api("M02.signer").post("/api/v1/instruction-splits/", body, format="json")
    assert answer.status_code == 201
    for code, account, parts in (
        ("no_delivery", "M02/P1401", 5),
        ("invalid_parts", "M02/T0102", 100),
        ("already_requested", "M02/T0101", 5),
    ):
        with refused(code):
            ask(house, account, parts)
    for stranger in ("M01", "M02.operations"):
        with pytest.raises(Forbidden):
            ask(house, "M02/T0102", 5, who=stranger)
    withdraw_split(actor=house.user("M02"), request=ask(house, "M02/O0001", 5))
    ask(house, "M02/O0001", 60)
    overtaken = ask(house, "M02/T0102", 50)
    house.trade("M02/T0102", "M03/T0101", 50)
    house.shortage("M02/T0101", 400, FRIDAY)
    house.shortage("M02/C0001", 70, FRIDAY)
    house.go(FRIDAY, "11:45")
    with refused("too_late"):
        ask(house, "M02/C0001", 5)
    house.go(FRIDAY, "20:00")
    own = Instruction.objects.filter(member__code="M02", client=None).order_by("account__code", "id")
    assert list(own.values_list("quantity", "cash", "pending")) == [
        (-60, 120_000, 0),
        (-40, 80_000, 30),
        (-300, 600_000, 0),
        (-200, 400_000, 100),
        (-500, 1_000_000, 500),
        (-50, 100_000, 0),
    ]
    request = InstructionSplit.objects.get(pk=answer.json()["id"])
    assert fresh(overtaken).status == "lapsed" and request.instruction_ids == [each.pk for each in own[2:5]]
    assert "200 shares, for" in house.browser("M02").get(request.path).text and not faults()
    assert "200 shares, for" in text_of(house.browser("M02").get(f"{request.path}pdf/").content)
    assert house.browser("M03").get(request.path).status_code == 404
    house.go(TUESDAY, "09:00")
    assert (shares("M01/T0101"), for_shares("M02")) == (1_000, 2_300_000)
    assert not Delay.objects.open().exists() and not held() and not faults()


@pytest.mark.pdf
def test_a_foreign_client_is_named_after_settlement_and_only_shares_move(house):
    unknown, known = foreign_accounts(house)
    bought = house.trade(str(unknown)).fractions.get(side="buy")
    sold = house.trade("M02/T0102", str(unknown), 30).fractions.get(side="sell")
    with refused("nothing_to_identify"):
        identify(actor=None, fraction=bought, account=known, quantity=100)
    house.go(TUESDAY, "10:00")
    with refused("not_a_foreign_client"):
        identify(actor=None, fraction=bought, account=house.open(house.holder()), quantity=100)
    with pytest.raises(Forbidden):
        identify(actor=house.user("M02"), fraction=bought, account=known, quantity=100)
    api, path = house.api("M01"), "/api/v1/foreign-identifications/"
    assert api.post(path, {"fraction": bought.pk, "account": known.code, "quantity": 60}).status_code == 201
    with refused("too_many_shares"):
        identify(actor=None, fraction=bought, account=known, quantity=41)
    house.go(TUESDAY, "10:01")
    house.shortage(str(known), 0, TUESDAY)
    identify(actor=None, fraction=sold, account=known, quantity=30)
    house.go(TUESDAY, "10:02")
    assert list(Identification.objects.order_by("id").values_list("status", flat=True)) == ["confirmed", "rejected"]
    assert sorted(each["unidentified"] for each in api.get(f"{path}awaiting/").json()["results"]) == [30, 40]
    assert (shares(str(known)), shares(str(unknown)), for_shares("M01")) == (60, 10, -140_000) and not faults()
    assert "Inés Lejos Andes" in house.browser("M01").get("/foreign-clients/").text
    certificate = house.browser("M01").get(f"/foreign-clients/{Identification.objects.earliest('id').pk}/pdf/")
    assert "60 ECOPETROL" in text_of(certificate.content)


def test_an_unknown_foreign_client_borrows_on_its_omnibus_accounts_collateral(house):
    unknown, _known = foreign_accounts(house)
    assert (house.loan("M01/C0001").reason, house.repo(str(unknown)).reason) == ("invalid_account",) * 2
    house.trade("M01/C0001", quantity=1_000, price="1000")  # a gain of 1,000,000, above its risk of 400,000
    loan = house.loan(str(unknown), until=FRIDAY)
    house.deposit("M01/O0001", 2_399_999)
    assert fresh(loan).reason == "insufficient_collateral"
    house.deposit("M01/O0001", 1)  # 1,000 × 2,000 × (1 + 20%)
    house.go(THURSDAY, "10:00")
    assert shares(str(unknown)) == 1_000
    # The loan's risk, shares and premium. The cash trade's gain does not lessen them.
    assert AccountClose.objects.get(account=house.account("M01/O0001")).required == 400_000 + 2_000_000 + 600
    assert house.trade("M01/C0002", quantity=1).status == "accepted" and not faults()
    seen = house.api("M01").get(f"/api/v1/margins/{unknown.omnibus_id}/").json()
    assert seen["margin"] == 2_400_600
    house.go(FRIDAY, "20:00")
    assert (shares(str(unknown)), shares("M02/P1301")) == (0, 0) and not held() and not faults()
