"""Haircuts by asset, fluctuations by product, and offsets between shares for repos and loans."""

import re
from datetime import date
from decimal import Decimal as D

import pytest
from django.core.files.uploadedfile import SimpleUploadedFile

from core.approvals.models import Approval
from core.approvals.services import decide
from core.tables.reader import UNSTATED, MalformedFile
from guarantees.basis import Basis
from guarantees.margin.financing_rules import FinancingBook, ReturnLeg
from guarantees.margin.rules import Offset, Quote, Terms
from guarantees.models import ShareOffset
from guarantees.risk_tables.reading import read_risk_table
from guarantees.risk_tables.services import load_table, preview_table
from market.imports.services import load_market_file
from market.models import Instrument, Parameter
from market.shipped import ALWAYS
from portal.commands.risk_tables import load_risk_table
from tests.clearing.test_derivatives import margin
from tests.house import SHARED, TUESDAY, WEDNESDAY, fresh, needs_shared, refused

FLUCTUATIONS = b"symbol,product,fluctuation\nISA,repo,8%\nISA,ttv,30%\nISA,cash,25.5%\nOTHER,cash,100.0%\n"
PRINTED = SHARED / "data" / "crcc"


def load(kind, content):
    preview = preview_table(actor=None, kind=kind, name="table.csv", content=content)
    load_table(actor=None, source=preview.source, lines=preview.lines)
    return preview


def test_each_product_is_margined_with_its_own_fluctuation(house):
    assert load("fluctuations", FLUCTUATIONS).unknown == ["OTHER"]
    house.deposit("M01/P1301", 26_000_000 - 1)
    house.trade(symbol="ISA", price="20000")
    assert margin(house, "M01/T0101")["margin"] == 510_000
    loan = house.trade(
        "M01/P1301", "M02/P1301", 1_000, None, product="ttv", symbol="ISA", end_date=TUESDAY, end_amount=1
    )
    house.go(WEDNESDAY, "10:05")
    assert fresh(loan).reason == "insufficient_collateral"  # 20 M × 1.3
    house.trade(
        "M02/P1301", "M03/P1301", 100, "15000", product="repo", symbol="ISA", end_date=TUESDAY, end_amount=1_503_000
    )
    line = margin(house, "M02/P1301")["lines"][0]
    assert (line["kind"], line["amount"], line["is_large"]) == ("repo", "160000", False)
    basis, isa = Basis(WEDNESDAY), house.shares["ISA"].pk
    assert basis.assets[isa].haircut == D("0.94") * D("0.08") + D("0.06")  # art. 4.5.3.13, on the repos' fluctuation
    assert basis.call_triggers[isa] == D("0.06")
    assert basis.stressed(-1).quote(isa, "ttv") == (20_000 * (1 - D("0.225")), D("0.225"))
    assert load("fluctuations", FLUCTUATIONS).changes == []


def test_a_market_file_with_products_does_not_mix_them(house):
    load_market_file(
        actor=None, kind="fluctuations", name="f.csv", content=b"symbol,product,fluctuation\nISA,repo,8%\n"
    )
    terms, isa = Basis(WEDNESDAY).terms, house.shares["ISA"].pk
    assert [terms.quote(isa, product).fluctuation for product in ("cash", "repo")] == [D("0.1"), D("0.08")]


def test_a_haircut_of_zero_marks_a_share_that_covers_only_its_own_sale(house):
    load("haircuts", b"Especie;Haircut\nECOPETROL;40,5 %\nISA;0%\n")
    house.deposit("M01/T0101", 100, "ECOPETROL")
    house.deposit("M01/T0101", 100, "ISA")
    house.trade("M02/T0101", "M01/T0101", 30, "20000", symbol="ISA")
    assert [row["value"] for row in house.api("M01").get("/api/v1/collateral/").json()["results"]] == [119_000, 600_000]
    with refused("ineligible_asset"):
        house.deposit("M01", 100, "ISA")
    rows = house.api("M01").get("/api/v1/risk-parameters/").json()["results"]
    assert {row["symbol"]: row["covers_only_its_sale"] for row in rows} == {"ECOPETROL": False, "ISA": True}


def test_a_tes_with_no_haircut_takes_that_of_its_term(house):
    durations = {"TFIT1": "0.5", "TFIT2": "1.4", "TFIT3": "4.4", "TFIC3": "4.4", "TFIT4": "12", "TFIT5": None}
    for symbol, duration in durations.items():
        Instrument.objects.create(symbol=symbol, kind="tes")
        if duration:
            house.set("modified_duration", duration, symbol)
    assets = Basis(WEDNESDAY).assets
    haircuts = [assets[Instrument.objects.get(symbol=symbol).pk].haircut * 100 for symbol in durations]
    assert haircuts == [2, 5, 8, 16, 9, D("13.2")]
    with pytest.raises(MalformedFile):
        load("haircuts", b"symbol,haircut\nTFIT1,0%\n")


@pytest.mark.parametrize(
    "row", ["ISA,repo,12", "ISA,repo,0%", "ISA,repo,101%", "ISA,swap,9%", "ISA,repo,9%\nISA,repo,8%"]
)
def test_a_doubtful_row_stops_the_table(row):
    with pytest.raises(MalformedFile):
        read_risk_table("fluctuations", f"symbol,product,fluctuation\n{row}\n".encode(), WEDNESDAY)


def test_the_page_previews_and_a_second_operator_approves(house):
    house.trade(symbol="ISA", price="20000")
    browser, stored = house.browser("operator"), Parameter.objects.count()
    upload = {"kind": "fluctuations", "file": SimpleUploadedFile("bulletin.csv", FLUCTUATIONS)}
    page = browser.post("/guarantees/parameters/load/", upload).text
    assert all(text in page for text in ("25.5", "OTHER", "200,000", "510,000"))
    [shown] = re.findall(r'name="shown" value="(.+?)"', page)
    assert browser.post("/guarantees/parameters/load/", {"shown": shown + "x"}).status_code != 202
    assert not Approval.objects.exists()
    browser.post("/guarantees/parameters/load/", {"shown": shown})
    assert Parameter.objects.count() == stored
    decide(actor=house.user("operator.2"), approval=Approval.objects.get(), approve=True)
    assert "25.5" in house.browser("M01").get("/guarantees/parameters/").text


def test_the_api_and_the_command_preview_before_they_load(house, capsys):
    def post(who, **more):
        body = {"kind": "haircuts", "file": SimpleUploadedFile("h.csv", b"symbol,haircut\nISA,25%\n"), **more}
        return house.api(who).post("/api/v1/risk-tables/", body, format="multipart")

    [change] = post("operator", preview=True).json()["changes"]
    assert (change["before"], change["after"]) == (None, "0.25")
    assert [post(who).status_code for who in ("M01", "operator")] == [403, 202]
    terms = {"actor": None, "kind": "haircuts", "name": "h.csv", "content": b"symbol,haircut\nISA,25%\n", "since": None}
    for only_preview in (True, False):
        assert not Parameter.objects.filter(name="haircut").exists()
        load_risk_table(**terms, stated=UNSTATED, only_preview=only_preview)
    assert "ISA haircut from 2026-07-08: none -> 25" in capsys.readouterr().out
    assert Parameter.objects.get(name="haircut").value == D("0.25")


@needs_shared
def test_crccs_tables_load_as_printed(house):
    haircuts = load("haircuts", (PRINTED / "haircuts_2020-09-14.csv").read_bytes())
    fluctuations = load("fluctuations", (PRINTED / "fluctuations_2022-07-07.csv").read_bytes())
    assert (len(haircuts.changes), len(haircuts.unknown), len(fluctuations.changes)) == (2, 104, 6)
    basis, isa = Basis(WEDNESDAY), house.shares["ISA"].pk
    assert [basis.terms.quote(isa, product).fluctuation for product in ("repo", "cash")] == [D("0.12"), D("0.151")]
    assert basis.assets[house.shares["ECOPETROL"].pk].haircut == D("0.36")


@pytest.mark.parametrize("product", ["repo", "ttv"])
def test_opposite_positions_in_two_shares_offset_within_one_product(product):
    quotes = {1: Quote(D(100), D("0.2")), 2: Quote(D(50), D("0.1"))}
    terms = Terms(quotes, offsets=[Offset(1, 2, D(1), D(2), D("0.5"))])

    def discount(second_product, second_quantity):
        legs = [(product, 1, 30), (second_product, 2, second_quantity)]
        book = FinancingBook(legs=[ReturnLeg(*leg, 0, date.min, date.min) for leg in legs])
        return -sum(line.amount for line in book.lines(terms) if line.kind.endswith("_offset"))

    assert discount(product, -40) == 20 * 100 * D("0.2") / 2 + 40 * 50 * D("0.1") / 2  # 20 spreads
    assert discount(product, 40) == discount({"repo": "ttv", "ttv": "repo"}[product], -40) == 0


def test_a_repos_offset_is_explained(house):
    shares = {"share_a": house.shares["ISA"], "share_b": house.shares["ECOPETROL"]}
    ShareOffset.objects.create(effective_from=ALWAYS, priority=1, delta_a=1, delta_b=10, credit="0.5", **shares)
    house.repo("M01/P1301", "M02/P1301", until=date(2026, 7, 22))
    terms = {"product": "repo", "symbol": "ISA", "end_date": date(2026, 7, 22), "end_amount": 1_503_000}
    house.trade("M02/P1301", "M01/P1301", 100, "15000", **terms)
    house.go(date(2026, 7, 9), "09:00")
    offsets = [line for line in margin(house, "M01/P1301")["lines"] if line["kind"] == "repo_offset"]
    assert [(line["symbol"], line["amount"]) for line in offsets] == [("ISA", "-100000"), ("ECOPETROL", "-200000")]
    assert house.api("M01").get("/api/v1/share-offsets/").json()["results"][0]["share_a"] == "ISA"
