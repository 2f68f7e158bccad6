from decimal import Decimal

import pytest
from django.core.files.uploadedfile import SimpleUploadedFile

from core.approvals.services import AwaitingApproval, decide
from market.curves.files import read_curves
from market.curves.services import Quoted, load_curves
from market.models import Curve
from market.rates.compounding import Fixings
from market.rates.discounting import unit_value
from market.rates.schedule import usual_periods
from tests.house import THURSDAY, WEDNESDAY, refused
from tests.swaps import BILLION, CALENDAR, YESTERDAY, flat


def load(house, *curves, **options):
    return load_curves(actor=house.user("operator"), source="test", curves=curves, **options)


def held(house, *curves, **options):
    with pytest.raises(AwaitingApproval) as waiting:
        load(house, *curves, **options)
    return waiting.value.approval


def test_swaps_at_typed_par_quotes_are_worth_nothing_on_the_stored_curve(house):
    quotes = {1: "0.0871", 18: "0.0953", 24: "0.0935", 180: "0.10125"}
    points = "1 8,71 %\n18; 0.0953\n\n24\t9.35%\n180 10.125%"
    form = {"day": WEDNESDAY, "kind": "months", "points": points}
    page = house.browser("operator").post("/curves/new/", form, follow=True)
    assert page.content.count(b"<polyline") == 1
    curve = Curve.objects.get().seen_from(WEDNESDAY)
    for months, rate in quotes.items():
        value = unit_value(usual_periods(WEDNESDAY, months, CALENDAR), THURSDAY, Fixings({}, CALENDAR), curve)
        assert value.pesos(BILLION, Decimal(rate)) == 0
    for bad in ("12 9.25", "12", "doce 0.09", "12 0.09\n12 0.08", "0 0.09", "120 0.05\n180 0.6"):
        answer = house.browser("operator").post("/curves/new/", form | {"points": bad})
        assert answer.context["form"].errors, bad


def test_a_curve_out_of_proportion_waits_for_a_second_operator_and_corrections_do_not_add_up(house):
    load(house, flat(YESTERDAY))
    assert load(house, flat(YESTERDAY), flat(WEDNESDAY, "0.099")).unchanged == 1
    far = flat(WEDNESDAY, "0.105")
    superseded = held(house, far)
    load(house, flat(WEDNESDAY, "0.091"))
    with refused("superseded"):
        decide(actor=house.user("operator.2"), approval=superseded, approve=True)
    approval = held(house, far)
    assert b"10.5" in house.browser("operator.2").get(f"/approvals/{approval.pk}/").content
    decide(actor=house.user("operator.2"), approval=approval, approve=True)
    assert Curve.objects.latest_close(WEDNESDAY).rates == [Decimal("0.105")] * 4
    assert held(house, Quoted(WEDNESDAY, {30: Decimal("0.09"), 900: Decimal("0.19")}), is_intraday=True)
    assert not Curve.objects.filter(is_intraday=True)


def test_curves_that_cannot_be_are_refused(house):
    for curves, options in (
        ([flat(THURSDAY)], {}),
        ([flat(YESTERDAY)], {"is_intraday": True}),
        ([flat(YESTERDAY, "9.5")], {}),
        ([flat(YESTERDAY)] * 2, {}),
        ([], {}),
    ):
        with refused("invalid"):
            load(house, *curves, **options)
    with refused("forbidden"):
        load_curves(actor=house.user("M01"), source="test", curves=[flat(YESTERDAY)])
    for rows in (
        "2026-07-07,30,,0.09\n2026-07-07,30,,0.08",
        "2026-07-07,30,,0.09\n2026-07-07,,3,0.09",
        "2026-07-07,,,0.09",
    ):
        with refused("malformed_file"):
            read_curves(f"date,days,months,rate\n{rows}".encode())


def test_a_file_and_the_api_load_curves_that_any_user_reads(house):
    content = "Fecha;Días;Tasa\n30/06/2026;30;9,1%\n30/06/2026;365;9,450000000000001%\n".encode()
    api = house.api("operator")
    answer = api.post("/api/v1/curve-files/", {"file": SimpleUploadedFile("ibr.csv", content)}, format="multipart")
    [first] = answer.json()["added"]
    api.post("/api/v1/curves/", {"day": YESTERDAY, "is_par": True, "points": [{"term": 12, "rate": "0.095"}]})
    listed = house.api("M01").get("/api/v1/curves/").json()["results"]
    assert (listed[0]["id"], listed[0]["zero_rates"][1]) == (first, {"term": 365, "rate": "0.0945"})
    assert listed[1]["par_rates"] == [{"term": 12, "rate": "0.095"}]
    assert house.browser("M01").get("/curves/").content.count(b"<polyline") == 2 + 3
    template = b"".join(house.browser("operator").get("/curves/template/").streaming_content)
    house.browser("operator").post("/curves/upload/", {"file": SimpleUploadedFile("today.csv", template)})
    assert Curve.objects.latest_close(WEDNESDAY).day == WEDNESDAY
