"""Market files in the layouts of real downloads."""

import json
from datetime import date
from decimal import Decimal

import pytest
from django.core.files.uploadedfile import SimpleUploadedFile
from django.urls import reverse

from market.imports.file_names import guess_symbol
from market.imports.services import load_market_file
from market.models import Instrument, Price
from market.parameters import Parameters
from tests.house import refused
from tests.portal.offline import run, write
from tests.workbooks import FILES, ods, sample, xls

GEB = "Grupo Energia Bogota Stock Price History.csv"


def load(kind, name, **options):
    return load_market_file(**{"actor": None, **options}, kind=kind, name=name, content=sample(name))


def closes(symbol):
    prices = Price.objects.filter(instrument__symbol=symbol, day__lt="2026-07-07").order_by("day")
    return [(str(each.day), each.close) for each in prices]


@pytest.mark.parametrize(
    ("name", "guess"),
    [
        ("ECOPETROL.CL.csv", ("ECOPETROL", True)),
        ("Ecopetrol Stock Price History (1).csv", ("ECOPETROL", True)),
        ("Datos históricos ISA.csv", ("ISA", True)),
        ("mi archivo de BOGOTA.csv", ("BOGOTA", True)),
        (GEB, ("GEB", False)),
        ("GRUPO ENERGÍA BOGOTÁ.csv", ("GEB", False)),
        ("Telefonos de Bogota.csv", ("BOGOTA", False)),
        ("Acueducto BOGOTA.csv", ("BOGOTA", False)),
        ("history.csv", None),
    ],
)
def test_a_name_states_a_symbol_or_only_suggests_one(name, guess):
    assert guess_symbol(name, dict.fromkeys(("ECOPETROL", "ISA", "BOGOTA", "GEB"), "")) == guess


def test_a_guessed_symbol_is_confirmed_before_anything_is_stored(house):
    Instrument.objects.bulk_create(Instrument(symbol=symbol, kind="index") for symbol in ("BOGOTA", "GEB"))
    with refused("confirm_symbol") as caught:
        load("prices", GEB)
    assert "GEB" in str(caught.value) and closes("BOGOTA") == closes("GEB") == []
    assert load("prices", GEB, symbol="GEB").added == 4


def test_the_backtest_asks_too():
    asked = run("backtest", FILES / GEB)
    assert asked.exit_code and f'--symbol "{GEB}=GEB"' in asked.stderr
    for stated in ("geb", f"{GEB}=GEB"):
        done = run("backtest", FILES / GEB, "--symbol", stated, "--format", "json")
        assert [each["symbol"] for each in json.loads(done.stdout)] == ["GEB"]
        assert "Columns ignored: Open, High, Low" in done.stderr


def test_the_backtest_points_out_a_leap_and_skips_days_without_trading(tmp_path):
    write(tmp_path, ISA="date,close 2026-07-06,38000 2026-07-07,null 2026-07-08,3010")
    assert "ISA goes from 38,000 to 3,010 on 2026-07-08" in run("backtest", tmp_path).stderr


def test_the_central_banks_rates(house):
    loaded = load("rates", "central-bank-ibr.csv")
    assert (loaded.added, len(loaded.series)) == (11, 5)
    found = Parameters(date(2026, 7, 6))
    assert (found["ibr_overnight"], found["ibr_12m"]) == (Decimal("0.10512"), Decimal("0.1225"))
    workbook = load("rates", "central-bank-ibr.xlsx")
    assert (workbook.unchanged, workbook.added, workbook.reading.skipped_rows) == (4, 0, {"note": "2, 6"})


@pytest.mark.parametrize("kind", ["prices", "rates"])
def test_the_central_banks_trm(house, kind):
    assert load(kind, "central-bank-trm.xlsx").added == 3
    later = Decimal("3695.1")
    assert closes("TRM") == [("2026-07-03", Decimal("3701.25")), ("2026-07-04", later), ("2026-07-05", later)]


def test_days_without_trading_and_the_index(house):
    loaded = load("prices", "ECOPETROL.CL.csv")
    assert (loaded.added, loaded.skipped, loaded.reading.skipped_rows) == (2, 1, {"empty": "3"})
    assert closes("ECOPETROL") == [("2026-07-01", 2_110), ("2026-07-03", 2_130)]
    history = b"date,close\n2026-07-01,0\n2026-07-02,20100\n"
    assert load_market_file(actor=None, kind="prices", name="ISA.csv", content=history).skipped == 1
    Instrument.objects.create(symbol="COLCAP", kind="index")
    assert load("prices", "MSCI_COLCAP_20260707.csv", symbol="COLCAP").added == 3
    assert closes("COLCAP")[0] == ("2026-07-02", Decimal("2301.10"))


def test_pages_and_the_api_say_how_a_file_was_read(house):
    rows = [["fecha", "especie", "cierre", "nota"], ["2026-07-01", "ISA", 20_100, "x"], ["2026-07-02", "ISA", 1, "x"]]

    def body(content, **more):
        return {"kind": "prices", "file": SimpleUploadedFile("file", content), **more}

    browser, api = house.browser("operator"), house.api("operator")
    assert "filtered out: 3." in browser.post(reverse("market-files"), body(xls(rows, hidden=[2]))).text
    page = browser.post(reverse("market-files"), body(xls(rows, hidden=[2]), hidden_rows="skip"), follow=True).text
    assert "1 added" in page and "Columns ignored: nota. Hidden rows left out: 3." in page
    answer = api.post("/api/v1/market-files/", body(ods(rows, hidden=[2]), hidden_rows="skip"), "multipart").json()
    assert (answer["unchanged"], answer["reading"]["skipped_rows"]) == (1, {"hidden": "3"})
    with refused("awaiting_approval") as caught:
        load("rates", "central-bank-ibr.xlsx", actor=house.user("operator"))
    assert "repeated headers: 2, 6." in str(caught.value)
    trades = sample("hidden-row.xlsx")
    assert api.post("/api/v1/trade-files/", body(trades), "multipart").json()["error"]["code"] == "hidden_rows"
    answer = api.post("/api/v1/trade-files/", body(trades, hidden_rows="skip"), "multipart").json()
    assert (answer["counts"]["accepted"], answer["reading"]["ignored_columns"]) == (2, ["estado"])
    page = house.browser("exchange").post(reverse("upload"), body(trades, hidden_rows="read"), follow=True).text
    assert "Hidden rows that were read: 3." in page
    what_if = xls([["account", "symbol", "side", "quantity", "x"], *[["P1401", "ISA", "buy", 1]] * 2], hidden=[1])
    choices = {"member": "M01", "hidden_rows": "skip"}
    assert "Hidden rows left out: 2." in browser.post(reverse("what-if"), body(what_if, **choices)).text
    answer = api.post(reverse("api:what-if"), body(what_if, **choices), "multipart").json()
    assert answer["reading"]["ignored_columns"] == ["x"]
