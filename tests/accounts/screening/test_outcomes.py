from datetime import date

import pytest
from django.core import mail
from django.core.files.uploadedfile import SimpleUploadedFile

from accounts.inbox.mail import send_waiting_mail
from accounts.models import Alert, ScreeningRun, WatchList
from accounts.sas.holders import edit_holder
from accounts.sas.life_cycle import set_account_status
from accounts.screening.rescreening import rescreen_if_due
from accounts.screening.services import confirm_holder, decide_alert
from core import clock
from tests.commands import crcc
from tests.house import SHARED, moment, needs_shared, refused

LISTED = "TRUENO ZARZAMORA, Evaristo Nemesio;80.999.111"
OTHER = "VENDAVAL ALCORNOQUE, Saturnino;"


def state(holder):
    holder.refresh_from_db()
    return holder.screening


def test_with_no_list_the_portal_says_so_and_screens_when_one_comes(house):
    holder = house.holder()
    page = house.browser("M01").get(f"/holders/{holder.pk}/").text
    assert "no list is loaded" in page and "No match" not in page
    house.load_list("restrictive", LISTED)
    rescreen_if_due()
    assert state(holder) == "clear"


def test_a_document_on_a_restrictive_list_blocks_and_mails_the_administrator(house):
    house.load_list("restrictive", LISTED)
    holder = house.holder("Nombre Distinto", "80999111")
    with refused("holder_blocked"):
        house.open(holder)
    with refused("holder_blocked"):
        edit_holder(actor=house.user("M01"), holder=holder, values={"document_number": "80999112"})
    with refused("nothing_to_confirm"):
        confirm_holder(actor=house.user("M01"), holder=holder, approve=True)
    send_waiting_mail()
    send_waiting_mail()
    assert [(each.to, "restrictive list" in each.body) for each in mail.outbox] == [(["M01@test.invalid"], True)]


def test_a_preventive_hit_waits_for_the_member(house):
    house.load_list("preventive", LISTED)
    holder = house.holder("Nombre Distinto", "80999111")
    with refused("holder_unconfirmed"):
        house.open(holder)
    for who in ("M02", "M01.inquiry", "operator"):
        with refused("forbidden"):
            confirm_holder(actor=house.user(who), holder=holder, approve=True)
    confirm_holder(actor=house.user("M01"), holder=holder, approve=False)
    assert state(holder) == "declined"
    confirm_holder(actor=house.user("M01"), holder=holder, approve=True)
    assert house.open(holder).status == "active"


@pytest.mark.parametrize(
    ("kind", "same_person", "outcome"),
    [("restrictive", False, "clear"), ("restrictive", True, "blocked"), ("preventive", True, "unconfirmed")],
)
def test_a_similar_name_is_the_operators_to_decide_and_stays_decided(house, kind, same_person, outcome):
    house.load_list(kind, LISTED)
    holder = house.holder("Evarísto Trueno")
    edit_holder(actor=house.user("M01"), holder=holder, values={"name": "Otro Nombre"})
    assert state(holder) == "review"
    assert "screening review: 1" in house.inbox("operator")[0]
    decision = {"alert": Alert.objects.get(), "same_person": same_person, "note": "Date of birth"}
    with refused("forbidden"):
        decide_alert(actor=house.user("M01"), **decision)
    decide_alert(actor=house.user("operator"), **decision)
    with refused("already_decided"):
        decide_alert(actor=house.user("operator"), **decision)
    house.load_list(kind, OTHER, LISTED)
    rescreen_if_due()
    assert (state(holder), Alert.objects.count()) == (outcome, 1)


@pytest.mark.parametrize(
    ("kind", "outcome", "status"), [("restrictive", "blocked", "suspended"), ("comptroller", "unconfirmed", "active")]
)
def test_a_new_edition_screens_everyone_again(house, kind, outcome, status):
    house.load_list(kind, OTHER)
    holder = house.holder(number="80999111")
    account = house.open(holder)
    house.load_list(kind, OTHER, LISTED)
    rescreen_if_due()
    account.refresh_from_db()
    assert (state(holder), account.status) == (outcome, status)
    if outcome == "blocked":
        assert "report it to the authorities" in house.inbox("operator")[-1]
        with refused("holder_blocked"):
            set_account_status(actor=house.user("M01"), account=account, status="active")
    house.load_list(kind, OTHER)
    rescreen_if_due()
    assert state(holder) == "clear"


def test_everyone_is_screened_once_a_quarter(house):
    house.load_list("restrictive", LISTED)
    for day, runs in ((date(2026, 7, 8), 1), (date(2026, 9, 30), 1), (date(2026, 10, 1), 2), (date(2026, 10, 2), 2)):
        with clock.held_at(moment(day, "23:00")):
            rescreen_if_due()
        assert ScreeningRun.objects.count() == runs


def test_a_damaged_edition_leaves_the_old_one_in_force(house):
    house.load_list("restrictive", LISTED, name="UN")
    form = {
        "name": "un",
        "kind": "restrictive",
        "file": SimpleUploadedFile("un.xml", b"<CONSOLIDATED_LIST><INDIVIDUALS>"),
    }
    assert "damaged or cut short" in house.browser("operator").post("/screening/lists/", form).text
    assert WatchList.objects.get().size == 1


@needs_shared
def test_ofacs_own_files_load_through_the_api(house):
    folder = SHARED / "data" / "sanctions"
    files = {
        field: SimpleUploadedFile(name, (folder / name).read_bytes())
        for field, name in (("file", "sdn.csv"), ("aliases", "alt.csv"))
    }
    answer = house.api("operator").post(
        "/api/v1/watch-lists/", {"name": "OFAC", "kind": "restrictive", **files}, format="multipart"
    )
    assert answer.json()["format"] == "ofac_csv"
    number = (folder / "sdn.csv").read_text("cp1252").split("Cedula No. ")[1].split()[0]
    assert house.holder(number=number).screening == "blocked"


def test_the_command_needs_no_database_and_finds_ofacs_aliases(tmp_path):
    (tmp_path / "sdn.csv").write_text(
        '1,"TRUENO ZARZAMORA, Evaristo","individual","SDNT"' + ",-0- " * 7 + ',"Cedula No. 80999111 (Colombia)."\n'
    )
    (tmp_path / "alt.csv").write_text('1,7,"aka","NUBARRON CASCABEL, Clodomiro",-0- \n')
    (tmp_path / "own.csv").write_text(f"nombre;documento\n{OTHER}\n")
    people = "name,document\nAna Pérez,80.999.111\nClodomiro Nubarrón,1\nSaturnino Vendaval,\nAna Pérez,52123456\n"
    (tmp_path / "people.csv").write_text(people, encoding="cp1252")
    done = crcc(
        "screen",
        tmp_path / "people.csv",
        "--list",
        tmp_path / "sdn.csv",
        tmp_path / "own.csv",
        CRCC_DATA_DIR=tmp_path / "data",
    )
    assert done.stdout.splitlines() == [
        "name,document,result",
        "Ana Pérez,80.999.111,hit",
        "Clodomiro Nubarrón,1,review",
        "Saturnino Vendaval,,review",
        "Ana Pérez,52123456,clear",
    ]
    assert not (tmp_path / "data").exists()
