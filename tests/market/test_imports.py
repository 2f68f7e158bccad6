"""Market files, as they are downloaded."""

import csv
from datetime import date
from decimal import Decimal

import pytest
from django.core.files.uploadedfile import SimpleUploadedFile
from django.urls import path

from core.approvals.models import Approval
from core.approvals.services import decide, details_of
from core.audit import AuditRecord
from market.imports.services import load_market_file
from market.imports.views import MarketFileApi, MarketFilePage
from market.instruments import latest_closes
from market.models import Instrument, Price
from market.parameters import Parameters
from portal.urls import urlpatterns as real_patterns
from tests.house import SHARED, THURSDAY, WEDNESDAY, needs_shared, refused

urlpatterns = [
    path("files/", MarketFilePage.as_view()),
    path("api/v1/files/", MarketFileApi.as_view({"post": "create"})),
    *real_patterns,
]
EXCHANGE = (
    "Fecha;Nemotécnico;Precio cierre;Precio máximo;Precio promedio ponderado;Precio mínimo;Variación absoluta;"
    "Variación porcentual;Cantidad;Volumen\n"
    "2026-06-26;ECOPETROL;2,700.00;2,750.00;2,710.15;2,690.00;-10.00;-0.37;1,000.00;2,710,150.00\n"
    "2026-06-29;ECOPETROL;;;;;;;;\n2026-06-29;;;;;;;;;\n;;;;;;;;;\n"
)
IBR = "Fecha;Plazo real (días calendario);IBR_efectiva_porc;IBR_nominal_porc\n"
TRM = "VALOR,UNIDAD,VIGENCIADESDE,VIGENCIAHASTA\n"


def load(kind, text, name="file.csv", actor=None, **options):
    return load_market_file(actor=actor, kind=kind, name=name, content=text.encode(), **options)


def close(symbol, day):
    found = latest_closes(date.fromisoformat(day))[Instrument.objects.get(symbol=symbol).pk]
    assert str(found.day) == day
    return found.price


def counts(loaded):
    return loaded.added, loaded.corrected, loaded.unchanged, loaded.skipped


def test_prices_are_added_once_and_corrected_by_a_later_file(house):
    operator = house.user("operator")
    assert counts(load("prices", EXCHANGE, actor=operator)) == (1, 0, 0, 2)
    assert counts(load("prices", EXCHANGE)) == (0, 0, 1, 2)
    assert close("ECOPETROL", "2026-06-26") == 2_700
    assert [each.actor for each in AuditRecord.objects.filter(action="prices.loaded")] == ["operator"]
    plain = "date,symbol,close\n2026-06-26,ecopetrol,2705\n2026-06-26,ISA,21000.5\n2026-06-26,ISA,21000.50\n"
    assert counts(load("prices", plain)) == (1, 1, 0, 0)
    assert (close("ECOPETROL", "2026-06-26"), close("ISA", "2026-06-26")) == (2_705, Decimal("21000.5"))
    assert counts(load("prices", plain)) == (0, 0, 2, 0)


def test_a_history_takes_its_symbol_from_the_option_or_the_files_name(house):
    history = '"Date","Price","Open"\n"06/16/2026","2,190.0","1.0"\n"06/02/2026","2,185.0","1.0"\n'
    for name in ("history.csv", "ISA vs ECOPETROL.csv", "VISA.csv"):
        with refused("missing_symbol"):
            load("prices", history, name)
    assert load("prices", history, "ISA Historical Data.csv").series == ["ISA"]
    assert load("prices", history, "ISA.csv", symbol="ecopetrol").series == ["ECOPETROL"]
    assert close("ISA", "2026-06-02") == 2_185
    with refused("invalid"):
        load("prices", EXCHANGE, symbol="ISA")


def test_one_column_per_share_and_unknown_instruments(house):
    wide = "fecha;ISA;Ecopetrol;OTHER\n01/06/2026;20.500,5;;3\n02/06/2026;20.600;2.100;4\n"
    with refused("malformed_file") as caught:
        load("prices", wide)
    assert [each.value for each in caught.value.problems] == ["OTHER"]
    assert counts(load("prices", wide, skip_unknown=True)) == (3, 0, 0, 3)
    assert close("ISA", "2026-06-02") == 20_600


def test_the_trm_holds_on_every_day_of_its_span(house):
    assert load("prices", f"{TRM}4000.10,COP,27/06/2026,30/06/2026\n4010,COP,09/07/2026,09/07/2026\n").added == 5
    assert close("TRM", "2026-06-29") == Decimal("4000.10")
    assert Instrument.objects.get(symbol="TRM").kind == "index"


@pytest.mark.parametrize(
    ("kind", "text", "row", "cause"),
    [
        ("prices", "date,symbol,close\n2026-06-01,ISA,1\n2026-06-01,ISA,2\n", 3, "Row 2 gives another value"),
        ("prices", "date,symbol,close\n2026-06-01,ISA,1\n2026-12-06,ISA,2\n", 3, "future"),
        ("prices", "date,symbol,close\n2026-06-01,ISA,1\n2026-06-02,,2\n", 3, "required"),
        ("prices", "date,symbol,close\n2026-06-01,ISA,1\n2026-06-02,ISA,0\n", 3, "above zero"),
        ("prices", "date,symbol,close\n2026-06-01,ISA,2.190\n", 2, "two ways"),
        ("prices", "date,symbol,last\n2026-06-01,ISA,2\n", 1, "no such column"),
        ("prices", f"{TRM}4000,COP,27/06/2026,26/06/2026\n", 2, "spans"),
        ("rates", f"{IBR}01/06/2026;30;4,259;4,108\n", 2, "not the overnight"),
        ("rates", f"{IBR}01/06/2026;1;0,04259;0,04108\n", 2, "percent sign"),
        ("rates", "date,name,value\n2026-06-01,usury,25\n", 2, "percent sign"),
        ("rates", "date,name,value\n2026-06-01,smmlv,1750905.5\n", 2, "whole"),
        ("fluctuations", "symbol;fluctuation\nISA;22,7\n", 2, "percent sign"),
        ("fluctuations", "symbol;fluctuation\nISA;10%\nECOPETROL;227%\n", 3, "between 0 and 1"),
    ],
)
def test_a_bad_row_is_named_and_nothing_is_loaded(house, kind, text, row, cause):
    with refused("malformed_file") as caught:
        load(kind, text)
    [problem] = caught.value.problems
    assert problem.row == row and cause in problem.message
    assert Price.objects.count() == 2 and not AuditRecord.objects.filter(action__endswith=".loaded").exists()


def test_rates_become_fractions(house):
    load("rates", f"{IBR}04/03/2020;1.0;4,253;4,108\n")
    load("rates", "fecha;nombre;valor\n01/03/2020;usura;28,43%\n01/03/2020;ibr_3m;0,041\n")
    found = Parameters(date(2020, 3, 4))
    assert [found[name] for name in ("ibr_overnight", "usury", "ibr_3m")] == [
        *map(Decimal, ("0.04108", "0.2843", "0.041"))
    ]


def test_an_operators_fluctuations_wait_for_a_second_operator(house):
    text, isa = 'symbol,fluctuation\nISA,"22,7%"\n', house.shares["ISA"].pk
    with refused("awaiting_approval"):
        load("fluctuations", text, actor=house.user("operator"), since=THURSDAY)
    assert Parameters(THURSDAY).by_instrument("fluctuation")[isa] == Decimal("0.1")
    approval = Approval.objects.get()
    assert "ISA 2026-07-09 0.227" in str(details_of(approval))
    decide(actor=house.user("operator.2"), approval=approval, approve=True)
    assert Parameters(THURSDAY).by_instrument("fluctuation")[isa] == Decimal("0.227")
    assert Parameters(WEDNESDAY).by_instrument("fluctuation")[isa] == Decimal("0.1")
    assert counts(load("fluctuations", text, actor=house.user("operator"), since=THURSDAY)) == (0, 0, 1, 0)


@pytest.mark.urls(__name__)
def test_the_page_and_the_api_are_for_operators(house):
    def body(text=EXCHANGE, kind="prices"):
        return {"kind": kind, "file": SimpleUploadedFile("file.csv", text.encode())}

    for who in ("M01", "exchange"):
        assert house.browser(who).post("/files/", body()).status_code == 403
        assert house.api(who).post("/api/v1/files/", body(), "multipart").status_code == 403
        with refused("forbidden"):
            load("prices", EXCHANGE, actor=house.user(who))
    browser, api = house.browser("operator"), house.api("operator")
    assert "1 added" in browser.post("/files/", body(), follow=True).text
    assert "This is not a number" in browser.post("/files/", body("date,symbol,close\n2026-06-01,ISA,x")).text
    assert api.post("/api/v1/files/", body(), "multipart").json()["unchanged"] == 1
    fluctuation = ("symbol,fluctuation\nISA,0.3", "fluctuations")
    assert api.post("/api/v1/files/", body(*fluctuation), "multipart").status_code == 202
    assert "ISA 2026-07-08 0.3" in browser.post("/files/", body(*fluctuation), follow=True).text


@needs_shared
def test_the_public_files_load_as_they_are(house):
    folder = SHARED / "data" / "market"
    others = ("CEMARGOS", "CIBEST", "COLCAP", "GEB", "GRUPOSURA", "PFBCOLOM", "NUTRESA", "PFGRUPSURA")
    Instrument.objects.bulk_create(Instrument(symbol=symbol, kind="index") for symbol in others)

    def load_file(kind, file):
        return load_market_file(actor=None, kind=kind, name=file.name, content=file.read_bytes())

    for file in folder.glob("investing_*.csv"):
        rows = list(csv.reader(file.read_text("utf-8-sig").splitlines()))[1:]
        expected = {(f"{day[6:]}-{day[:2]}-{day[3:5]}", Decimal(price.replace(",", ""))) for day, price, *_ in rows}
        load_file("prices", file)
        stored = Price.objects.filter(instrument__symbol=file.stem.split("_")[1], day__lt="2026-07-07")
        assert {(str(day), price) for day, price in stored.values_list("day", "close")} == expected
    assert sum(counts(load_file("prices", folder / "closes_2020_2021.xlsx"))) == 467 * 4
    assert close("NUTRESA", "2020-01-03") == 25_280
    assert load_file("prices", folder / "trm.csv").added == (date(2026, 3, 17) - date(1991, 12, 2)).days + 1
    assert close("TRM", "2026-03-15") == Decimal("3685.53")
    assert load_file("rates", folder / "ibr_overnight.csv").added == 1_133
    assert Parameters(date(2020, 3, 4))["ibr_overnight"] == Decimal("0.04108")
