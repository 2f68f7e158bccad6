"""An agent's packages against its clients' instructions (arts. 4.4.6.5, 4.4.6.14, 4.4.6.18)."""

import pytest
from django.core.files.uploadedfile import SimpleUploadedFile

from accounts.models import Agent
from clearing.matching.comparison import compare
from clearing.matching.files import confirm_file, preview_file
from clearing.matching.rules import Difference, Match, Terms, match
from clearing.matching.services import admit_matched
from clearing.models import ClientInstruction
from core.approvals.services import decide, details_of
from core.models import Approval
from tests.clearing.test_packages import act, package_of
from tests.clearing.test_packages_off_the_path import client, offer
from tests.house import FRIDAY, TUESDAY, WEDNESDAY, fresh, refused

HEADER = (
    "referencia;miembro;cuenta;producto;punta;especie;fecha de negociación;fecha de liquidación;cantidad;monto;prima"
)


def terms(quantity=100, **changes):
    usual = Terms("M01", "T0101", "cash", "buy", "ECOPETROL", WEDNESDAY, FRIDAY, quantity, quantity * 2_000, 0)
    return usual._replace(**changes)


def row(reference, quantity, amount=None, symbol="ECOPETROL"):
    return (
        f"{reference};M01;T0101;contado;compra;{symbol};08/07/2026;10/07/2026;{quantity};{amount or quantity * 2000};"
    )


def content(*rows):
    return "\n".join([HEADER, *rows]).encode()


def load(house, *rows):
    actor = house.user("A01")
    return confirm_file(actor=actor, file=preview_file(actor=actor, name="clients.csv", content=content(*rows)))


def transferred(house, *quantities):
    package = package_of(house, *(house.trade(quantity=quantity) for quantity in quantities))
    return act(house, package, "transfer")


def outcomes(house):
    return [line.outcome for each in compare(house.agent()).packages for line in each.lines]


def admit(house, version=None, package=None):
    version = version or compare(house.agent(), package).version
    return admit_matched(actor=house.user("A01"), agent=house.agent(), version=version, package=package)


def test_an_instruction_serves_one_of_two_equal_trades():
    assert match({1: terms(), 2: terms()}, {7: terms()}) == [Match(7, (1,))]


def test_an_order_filled_in_parts_matches_as_a_whole():
    trades = {1: terms(30), 2: terms(5), 3: terms(70)}
    assert match(trades, {7: terms(100), 8: terms(5)}) == [Match(8, (2,)), Match(7, (1, 3))]
    assert Match(7, (1, 3)) in match(trades, {7: terms(100), 8: terms(5, amount=1)})
    [short] = match({1: terms(30), 3: terms(60)}, {7: terms(100)})
    assert (short.trades, short.differences[0]) == ((1, 3), Difference("quantity", 90, 100))


@pytest.mark.parametrize(
    "change", [{"amount": 200_001}, {"side": "sell"}, {"symbol": "ISA"}, {"settlement_date": TUESDAY}], ids=str
)
def test_a_difference_is_named_and_an_equal_trade_is_served_first(change):
    [found] = match({1: terms()}, {7: terms(**change)})
    assert [each.field for each in found.differences] == list(change)
    assert match({1: terms(), 2: terms(**change)}, {7: terms(**change)}) == [Match(7, (2,))]


def test_another_clients_instruction_or_a_far_one_is_no_answer():
    assert match({1: terms()}, {7: terms(account="T0102"), 8: terms(5, side="sell", symbol="ISA")}) == []


def test_the_matched_are_admitted_and_the_rest_of_their_package_goes_back_with_the_cause(house):
    mixed = transferred(house, 10, 100)
    unknown = act(house, package_of(house, house.trade(quantity=3, symbol="ISA", price="20000")), "transfer")
    load(house, row("R1", 10, symbol="COC04PA00016"), row("R2", 100, 200_001))
    api = house.api("A01")
    seen = api.get("/api/v1/matching/comparison/").json()
    lines = [line for each in seen["packages"] for line in each["lines"]]
    assert [(line["outcome"], line["instruction"]) for line in lines] == [
        ("matched", "R1"),
        ("different", "R2"),
        ("unknown", None),
    ]
    assert lines[1]["differences"] == [{"field": "amount", "traded": "200000", "instructed": "200001"}]
    assert seen["takes_on"] == [
        {"day": str(FRIDAY), "symbol": "ECOPETROL", "pays": 20_000, "receives": 0, "delivers": 0, "takes": 10}
    ]
    body = {"version": seen["version"]}
    assert api.post("/api/v1/matching/admission/", body).json() == {"admitted": 1, "excluded": 1}
    assert api.post("/api/v1/matching/admission/", body).status_code == 409
    assert (fresh(mixed).state, fresh(unknown).state) == ("A", "T")
    assert mixed.events.get(action="exclude").cause.startswith("The client's instruction differs in: amount")


def test_an_instruction_is_spent_while_its_trade_is_admitted(house):
    first = transferred(house, 10)
    load(house, row("R1", 10))
    admit(house)
    transferred(house, 10)
    assert outcomes(house) == ["unknown"]
    with refused("nothing_matches"):
        admit(house)
    act(house, first, "retake")
    assert outcomes(house) == ["matched"]


def test_only_what_was_seen_is_admitted(house):
    package = transferred(house, 10, 100)
    load(house, row("R1", 10))
    seen = compare(house.agent()).version
    load(house, row("R2", 100))
    with refused("already_changed"):
        admit(house, seen)
    assert fresh(package).state == "T"


def test_a_repo_shows_both_of_its_legs_and_a_second_person_sees_them_too(house):
    client(house)
    package = offer(house, house.repo("M01/F0101"))
    load(house, "R1;M01;F0101;repo;adquirente;ECOPETROL;08/07/2026;14/07/2026;1000;1500000;1503000")
    flows = [
        (each.day, each.pays, each.receives, each.takes, each.delivers) for each in compare(house.agent()).takes_on
    ]
    assert flows == [(WEDNESDAY, 1_500_000, 0, 1_000, 0), (TUESDAY, 0, 1_503_000, 0, 1_000)]
    Agent.objects.update(four_eyes=True)
    with refused("awaiting_approval"):
        admit(house)
    approval = Approval.objects.get()
    assert "1,500,000" in dict(details_of(approval))["2026-07-08 · ECOPETROL"]
    decide(actor=house.user("A01.2"), approval=approval, approve=True)
    assert fresh(package).state == "A"


def test_a_file_counts_once_confirmed_and_a_reference_is_replaced_or_withdrawn(house):
    transferred(house, 10)
    load(house, row("R1", 11), row("R2", 500, symbol="ISA"))
    api, upload = house.api("A01"), content(row("R1", 10), row("R2", 500, symbol="ISA"), row("R3", 7, symbol="ISA"))
    made = api.post("/api/v1/instruction-files/", {"file": SimpleUploadedFile("b.csv", upload)}, "multipart").json()
    assert [each["change"] for each in made["rows"]] == ["changed", "same", "new"]
    assert outcomes(house) == ["different"]
    for _twice in range(2):
        api.post(f"/api/v1/instruction-files/{made['id']}/confirmation/")
    assert outcomes(house) == ["matched"] and ClientInstruction.objects.count() == 4
    standing = ClientInstruction.objects.get(reference="R1", withdrawn_at=None)
    assert house.api("A02").post(f"/api/v1/client-instructions/{standing.pk}/withdrawal/").status_code == 404
    assert house.api("M01").get("/api/v1/client-instructions/").status_code == 403
    house.browser("A01").post("/matching/instructions/", {"row": standing.pk})
    assert outcomes(house) == ["unknown"]


def test_a_bad_file_names_each_row_and_loads_nothing(house):
    with refused("malformed_file") as caught:
        load(house, row("R1", 10), row("R1", 20), row("R3", 5, symbol="NOPE"))
    assert [(each.row, each.column) for each in caught.value.problems] == [(3, "reference"), (4, "symbol")]
    assert not ClientInstruction.objects.exists()


@pytest.mark.parametrize(("language", "title"), [("es", "referencia"), ("en", "reference")])
def test_the_template_is_in_the_readers_language_and_loads_as_it_is(house, language, title):
    user = house.user("A01")
    user.language = language
    user.save()
    template = b"".join(house.browser("A01", language).get("/matching/template/").streaming_content)
    assert template.decode("utf-8-sig").startswith(title)
    assert preview_file(actor=user, name="template.csv", content=template).rows[0]["quantity"] == 100
