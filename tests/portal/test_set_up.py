"""Members and instruments from files."""

import re
from decimal import Decimal as D

from django.core.files.uploadedfile import SimpleUploadedFile

from accounts.models import Member
from market.models import Instrument
from market.parameters import Parameters
from portal.set_up.services import preview_file
from tests.clearing.test_derivatives import deal
from tests.house import WEDNESDAY, refused
from tests.market.test_door import approve

MEMBERS = """código;nombre;tipo;miembro liquidador;patrimonio técnico;segmentos
N02;Norte Valores;no liquidador;N01;5.000.000.000;equities
N01;Norte Banco;general;;90.000.000.000;
"""
INSTRUMENTS = """symbol,kind,isin,group,multiplier,expiry,close,fluctuation
USDF,future,,USD,50000,2026-09-09,4000,
GEB,share,COZGEB000018,,,,3010,14.5%
ISA,share,,,,,,0.12
"""


def body(kind, text, **more):
    return {"kind": kind, "file": SimpleUploadedFile("file.csv", text.encode()), **more}


def test_members_are_previewed_approved_once_and_loaded_once(house):
    browser = house.browser("operator")
    page = browser.post("/set-up/", body("members", MEMBERS)).text
    assert "Norte Valores" in page and Member.objects.count() == 4
    browser.post("/set-up/", {"shown": re.search(r'name="shown" value="(\w+)"', page)[1]})
    assert Member.objects.count() == 4
    approve(house)
    member = Member.objects.get(code="N02")
    assert (member.clearer.code, member.technical_equity, member.segments) == ("N01", 5 * 10**9, ["equities"])
    assert member.accounts.filter(code="P1401").exists()
    assert (
        house.api("operator").post("/api/v1/set-up-files/", body("members", MEMBERS), "multipart").json()["unchanged"]
        == 2
    )


def test_instruments_come_with_their_parameters_and_can_trade_at_once(house):
    api = house.api("operator")
    preview = api.post("/api/v1/set-up-files/", body("instruments", INSTRUMENTS, preview=True), "multipart").json()
    assert [each["code"] for each in preview["changes"]] == ["GEB", "ISA", "USDF"]
    assert "0.1 → 0.12" in preview["changes"][1]["changes"] and Instrument.objects.count() == 2
    assert api.post("/api/v1/set-up-files/", body("instruments", INSTRUMENTS), "multipart").status_code == 202
    approve(house)
    assert sorted(Parameters(WEDNESDAY).by_instrument("fluctuation").values()) == [D("0.12"), D("0.145"), D("0.2")]
    assert deal(house, "USDF").status == "accepted"


def test_every_bad_row_is_named(house):
    rows = "A,future,,USDD,1,2026-09-09,,\nB,share,,,,,,\nISA,index,,,,,,\nECOPETROL,share,,,,,,15\nGEB,index,,,,,,\n"
    with refused("malformed_file") as caught:
        preview_file(actor=house.user("operator"), kind="instruments", name="x", content=(INSTRUMENTS + rows).encode())
    problems = [(each.row, each.column) for each in caught.value.problems]
    assert problems == [(5, "group"), (6, "symbol"), (7, "symbol"), (8, "fluctuation"), (9, "symbol")]
    with refused("malformed_file"):
        content = b"code,name,kind,technical_equity\nM02,Firm M02,individual,5"
        preview_file(actor=house.user("operator"), kind="members", name="x", content=content)


def test_the_templates_load_as_they_are(house):
    for kind in ("members", "instruments"):
        for export in ("csv", "xlsx"):
            answer = house.browser("operator").get("/set-up/template/", {"kind": kind, "export": export})
            content = b"".join(answer.streaming_content)
            assert len(preview_file(actor=house.user("operator"), kind=kind, name="x", content=content).changes) == 2
