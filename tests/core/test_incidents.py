from dataclasses import replace
from functools import partial

import pytest
from django.utils import translation
from django.utils.translation import gettext as _

from core.incidents.services import close_others, open_incident
from core.incidents.units import Units
from core.models import Incident, JobRun
from core.refusals import Refusal
from market.models import Closure
from market.parameters import Parameters
from portal.timetable.runner import run_due
from portal.timetable.table import JOBS
from tests.house import WEDNESDAY


def write_then(fault, number):
    Closure.objects.create(day=WEDNESDAY.replace(year=2030, day=number), reason=str(number))
    fault()


def written():
    return sorted(Closure.objects.values_list("reason", flat=True))


def test_a_unit_fails_alone_is_told_once_and_closes_when_it_is_mended(house, monkeypatch):
    house.user("operator")

    def job(day):
        with Units("fees", day) as units:
            for number in (1, 2, 3, 4):
                needs = "ibr_12m" if number % 2 == 0 else "usury"
                units.do(f"U{number}", partial(write_then, lambda name=needs: Parameters(day)[name], number), amount=70)
        return {"done": units.done}

    monkeypatch.setitem(JOBS, "fees", replace(JOBS["fees"], work=job))
    house.go(WEDNESDAY, "19:30")
    assert run_due()
    assert written() == ["1", "3"]
    assert JobRun.objects.get(job="reports").state == "done"
    [notice] = [text for text in house.inbox("operator") if text.startswith("Incident")]
    assert notice.endswith("has no value on 2026-07-08.")
    listed = house.api("operator").get("/api/v1/incidents/?is_open=true&scope=fees").json()["results"]
    assert sorted((each["unit"], each["amount"], each["remedy"]) for each in listed) == [
        ("U2", 70, "Enter the parameter"),
        ("U4", 70, "Enter the parameter"),
    ]
    operator = house.browser("operator")
    assert "Enter the parameter</a>" in operator.get("/admin/core/incident/?state=open").text
    assert "no value" in operator.get(f"/admin/core/incident/{listed[0]['id']}/change/").text
    assert 'value="ibr_12m" selected' in operator.get(listed[0]["path"]).text
    house.set("ibr_12m", "0.1")
    assert run_due() and run_due()
    assert written() == ["1", "2", "3", "4"]
    assert not Incident.objects.open().filter(scope="fees").exists()


def test_any_refusal_is_read_in_the_readers_language(house):
    def refuse():
        raise Refusal("already_decided", _("This has already been decided."))

    Units("fees", WEDNESDAY).do("U1", partial(write_then, refuse, 1))
    incident = Incident.objects.get()
    assert (incident.cause, written()) == ("This has already been decided.", [])
    with translation.override("es"):
        assert incident.cause == _("This has already been decided.") != "This has already been decided."


def test_a_bug_fails_its_unit_and_a_fault_of_the_machine_the_whole_job(house):
    def fill_the_disk():
        raise OSError("disk full")

    units = Units("fees", WEDNESDAY)
    assert not units.do("U1", lambda: 1 // 0)
    with pytest.raises(OSError, match="disk full"):
        units.do("U2", fill_the_disk)
    assert "ZeroDivisionError" in Incident.objects.get().cause


def test_an_incident_that_comes_back_is_a_new_one(house):
    for _time in range(2):
        open_incident("links", "order 7", Refusal("silent", "No answer."))
    close_others("links", [])
    open_incident("links", "order 7", Refusal("silent", "No answer."))
    assert [(each.attempts, bool(each.closed_at)) for each in Incident.objects.order_by("id")] == [
        (2, True),
        (1, False),
    ]
