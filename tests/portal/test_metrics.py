from datetime import timedelta

from django.core import mail

from core import clock
from core.models import JobRun
from portal.health import alert_operators
from portal.timetable import tasks
from tests.house import WEDNESDAY


def job(minutes_overdue, name="close", **facts):
    due_at = clock.now() - timedelta(minutes=minutes_overdue)
    return JobRun.objects.create(business_date=WEDNESDAY, job=name, sequence=1, due_at=due_at, **facts)


def test_metrics_are_for_an_operators_token(house):
    job(60, "open", state="done", seconds=1.5)
    job(2, error="Boom")
    answer = house.api("operator", ["read"]).get("/api/v1/metrics/", HTTP_ACCEPT="text/plain;version=0.0.4")
    assert answer["Content-Type"].startswith("text/plain; version=0.0.4") and answer.text.endswith("\n")
    assert set(answer.text.splitlines()) >= {
        "# TYPE crcc_jobs_failed gauge",
        "crcc_jobs_failed 1",
        "crcc_job_overdue_seconds 120.0",
        'crcc_job_duration_seconds{job_name="open"} 1.5',
        'crcc_webhook_deliveries{state="failed"} 0',
    }
    others = (house.api("M01"), house.api("exchange"), house.browser("operator"), house.browser())
    assert [client.get("/api/v1/metrics/").status_code for client in others] == [403, 403, 401, 401]


def test_operators_hear_once_of_a_late_job_and_once_of_its_failure(house):
    house.user("operator"), house.user("M01")
    run = job(10)
    alert_operators()
    assert house.inbox("operator") == []
    for change in ({"due_at": run.due_at - timedelta(seconds=1)}, {"error": "Boom"}, {"error": "Bang"}):
        JobRun.objects.update(**change)
        alert_operators()
        alert_operators()
    assert house.inbox("operator") == [
        "The job “Close and statements” of 2026-07-08 is late.",
        "The job “Close and statements” of 2026-07-08 has failed.",
    ]
    assert house.inbox("M01") == []


def test_the_alarm_is_mailed_although_another_chore_fails(house, monkeypatch):
    house.user("operator")
    job(0, error="Boom")
    monkeypatch.setattr(tasks, "watch_limits", lambda: 1 / 0)
    tasks.chores()
    assert [each.subject for each in mail.outbox] == [
        "[crcc-portal] The job “Close and statements” of 2026-07-08 has failed."
    ]
