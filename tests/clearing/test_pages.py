import csv
import io

import pytest
from django.core.files.uploadedfile import SimpleUploadedFile
from django.db import connection
from django.test.utils import CaptureQueriesContext
from python_calamine import CalamineWorkbook

from clearing.acceptance.intake import receive_trades
from clearing.models import Fraction, Instruction, Trade
from tests.house import FRIDAY, THURSDAY, holdings


def exported(client, url):
    content = b"".join(client.get(f"{url}&export=csv").streaming_content)
    return list(csv.DictReader(io.StringIO(content.decode("utf-8-sig"))))


@pytest.mark.parametrize(
    ("who", "members"),
    [("M01", {"M01", "M04"}), ("M04", {"M04"}), ("M02", {"M02"}), ("operator", {"M01", "M02", "M03", "M04"})],
)
def test_each_user_sees_its_own_members_only(house, who, members):
    for day in (THURSDAY, FRIDAY):
        house.trade("M01/T0101", "M02/T0101")
        house.trade("M03/T0101", "M04/T0101")
        house.go(day, "13:00")
    client, api = house.browser(who), house.api(who)
    for name in ("positions", "instructions", "payments", "accounts"):
        assert {row.get("Member") or row["Payer"] for row in exported(client, f"/{name}/?")} == members
        assert {row["member"] for row in api.get(f"/api/v1/{name}/").json()["results"]} == members
    parties = {row[side].split()[0] for row in exported(client, "/trades/?") for side in ("Buyer", "Seller")}
    assert parties - {"Clearing"} == members
    for each in Instruction.objects.all():
        expected = 200 if each.member.code in members else 404
        assert client.get(f"/instructions/{each.pk}/").status_code == expected
        assert api.get(f"/api/v1/instructions/{each.pk}/trades/").status_code == expected


def test_nothing_tells_a_member_about_the_other_side(house):
    trade = house.trade("M01/T0101", "M02/C0002")
    client = house.browser("M01")
    for url in (f"/trades/{trade}/", "/trades/"):
        page = client.get(url).text
        assert "M02" not in page and "C0002" not in page
    assert [len(exported(client, f"/trades/?{query}")) for query in ("member=M02", "account=C0002", "side=sell")] == [
        0
    ] * 3
    assert len(exported(client, "/trades/?member=M01&account=t0101&side=buy&symbol=ecopetrol")) == 1
    assert house.browser("M03").get(f"/trades/{trade}/").status_code == 404


def test_an_export_holds_what_the_filters_show_with_numbers_as_numbers(house):
    house.trade(quantity=1_234, price="2956.50")
    house.trade(symbol="ISA")
    answer = house.browser("M01", "es").get("/trades/?symbol=ECOPETROL&export=xlsx")
    sheet = CalamineWorkbook.from_filelike(io.BytesIO(b"".join(answer.streaming_content))).get_sheet_by_index(0)
    [row] = [dict(zip(sheet.to_python()[0], row, strict=True)) for row in sheet.to_python()[1:]]
    assert (row["Cantidad"], row["Precio"], row["Monto"], row["Fecha de liquidación"]) == (
        1234,
        2956.5,
        3_648_321,
        FRIDAY,
    )


@pytest.mark.parametrize(
    "query", ["page=999", "page=-1", "page=" + "9" * 30, "sort=nothing", "sort=buyer", "date=junk"]
)
def test_a_mangled_address_still_shows_the_list(house, query):
    house.trade()
    assert house.browser("M01").get(f"/trades/?{query}").status_code == 200


def test_queries_do_not_grow_with_the_rows(house):
    client, counts = house.browser("M01"), []
    urls = [
        "/",
        "/trades/",
        "/positions/",
        "/allocation/",
        "/instructions/",
        "/payments/",
        "/accounts/",
        "/statements/",
    ]
    house.trade()
    house.go(FRIDAY, "12:00")
    client.get("/")  # the first request also writes the session
    for size in (3, 120):
        receive_trades(actor=None, reports=[house.report(f"M01/C000{n % 3}") for n in range(size)])
        with CaptureQueriesContext(connection) as queries:
            assert {client.get(url).status_code for url in urls} == {200}
        counts.append(len(queries))
    assert counts[0] == counts[1]


def test_allocation_shows_the_pesos_first_and_saves_only_what_it_showed(house):
    trade = house.trade("M01", quantity=3_000, price="10.001")
    client, url = house.browser("M01", "es"), f"/trades/{trade}/allocate/buy/"
    form = {"form-TOTAL_FORMS": 2, "form-INITIAL_FORMS": 0, "form-0-account": "T0101", "form-0-quantity": "1.000"}
    review = client.post(url, form)
    assert "10.001" in review.text and "20.002" in review.text
    client.post(url, form | {"confirm": review.context["shown"], "form-0-quantity": "5"})
    assert list(holdings(trade, "buy")) == ["D0000"]
    assert client.post(url, form | {"confirm": review.context["shown"]}).status_code == 302
    assert holdings(trade, "buy") == {"T0101": (1_000, 10_001), "D0000": (2_000, 20_002)}
    refusal = client.post(url, form | {"form-0-account": "NOPE1"})
    assert 'value="NOPE1"' in refusal.text and "art. 4.3.1.3" in refusal.text


def test_many_trades_go_to_one_account_but_not_anothers(house):
    mine, theirs = [house.trade("M01"), house.trade("M01")], house.trade("M04")
    chosen = list(Fraction.objects.filter(side="buy").values_list("pk", flat=True))
    page = house.browser("M01").post("/allocation/", {"row": chosen, "account": "t0102"}, follow=True)
    assert "2 trades allocated to T0102." in page.text
    assert [list(holdings(trade, "buy")) for trade in (*mine, theirs)] == [["T0102"], ["T0102"], ["D0000"]]


@pytest.mark.parametrize("kind", ["csv", "xlsx"])
def test_the_template_uploads_as_it_comes(house, kind):
    client = house.browser("exchange")
    template = b"".join(client.get(f"/uploads/template/?export={kind}").streaming_content)
    client.post("/uploads/", {"file": SimpleUploadedFile(f"day.{kind}", template)})
    assert list(Trade.objects.values_list("status", "amount")) == [("accepted", 200_000)]


def test_a_bad_upload_lists_its_errors_as_text(house):
    text = "trade;fecha;hora;especie;cantidad;precio;comprador;cuenta comprador;vendedor;cuenta vendedor\n"
    text += "A;8/7/2026;9:00;ISA;<b>;1;M01;;M02;\n"
    page = house.browser("operator").post("/uploads/", {"file": SimpleUploadedFile("day.csv", text.encode())}).text
    assert "Nothing was imported" in page and "<td>cantidad</td>" in page and "&lt;b&gt;" in page


def test_annulling_from_the_page(house):
    trade = house.trade()
    page = house.browser("exchange").post(f"/trades/{trade}/annul/", {"note": "Wrong price"}, follow=True).text
    assert "Wrong price" in page and Trade.objects.get().status == "annulled"
