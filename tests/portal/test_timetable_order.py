import pytest
from django.core.exceptions import ImproperlyConfigured

from clearing.segments.jobs import Job, interleave
from market.sessions import Session
from portal.timetable.table import TIMETABLE

ORDER = """
    daily_settlement idle_shares corporate_actions late_clients late_delivery late_service late_daily swap_calls_back
    maturing_bonds repo_returns cash_admission_end netting pledged_shares client_delivery delivery payment
    excluded_returns last_payment late_cash distribution repo_admission_end last_clients last_delivery cash_settlements
    partial_distribution service old_clients settlement_end readiness repo_end ttv_admission_end ttv_end dividend_claims
    lapses give_up_lapses closing_prices swaps bond_coupons durations derivatives penalties interest fees margin close
    reports
"""


def job(name, follows=""):
    return Job(Session.CLOSE, "opens", name, dict, name, follows=follows)


def test_the_day_runs_its_jobs_in_this_order():
    assert [each.name for each in TIMETABLE] == ORDER.split()


def test_a_segments_job_follows_the_one_it_names_or_else_its_own_last():
    house = [job("open"), job("noon"), job("close")]
    segment = [job("first", follows="open"), job("second"), job("third", follows="noon")]
    assert [each.name for each in interleave(house, [segment])] == ["open", "first", "second", "noon", "third", "close"]


@pytest.mark.parametrize(
    ("stray", "cause"),
    [(job("first", follows="dawn"), "follows 'dawn'"), (job("open", follows="open"), "Two jobs are named 'open'")],
)
def test_a_job_with_no_place_is_refused(stray, cause):
    with pytest.raises(ImproperlyConfigured, match=cause):
        interleave([job("open")], [[stray]])
