"""The home page answers: what do I pay, by when, and what needs me now?"""

from typing import Any

from django.urls import reverse
from django.utils.translation import ngettext

from accounts.models import Member
from clearing.trades.tally import totals_seen_by
from core import clock, formats
from core.access import Open, Right
from core.jobs import JobRun
from core.web.pages import Page
from guarantees.limits.chart import margin_chart
from guarantees.limits.views import standings_for
from market import sessions
from portal.dashboards.tasks import Task, tasks_for
from portal.funding.summaries import at_home
from portal.funding.views import READERS
from portal.timetable.table import JOBS, cut_offs

MOST_GAUGES = 3


class HomePage(Page):
    access = Open.TO_USERS
    template_name = "home.html"

    def get_context_data(self, **kwargs: Any) -> dict[str, Any]:
        user, now = self.actor, clock.now()
        day = sessions.calendar().on_or_after(now.date())
        totals = totals_seen_by(user, day)
        accepted = totals["accepted"]
        figures = {"accepted": accepted.trades, "rejected": totals["rejected"].trades, "traded": accepted.amount}
        states = dict(JobRun.objects.filter(business_date=day).values_list("job", "state"))
        tasks = tasks_for(user, day)
        if rejected := figures["rejected"]:
            text = ngettext("%(count)s trade was rejected today.", "%(count)s trades were rejected today.", rejected)
            tasks.append(
                Task(text % {"count": formats.number(rejected)}, f"{reverse('trades')}?date={day}&status=rejected")
            )
        return {
            "day": day,
            "tasks": tasks,
            "standings": standings_for(user)[:MOST_GAUGES] if user.may(Right.READ_FIRM) else [],
            "chart": margin_chart(Member.objects.visible_to(user)) if user.may(Right.READ_FIRM) else {},
            "trades": figures,
            "funding": at_home(user) if READERS.passes(user) else None,
            "timetable": [
                (each, states.get(each.job, "waiting") if each.job else "done" if each.at <= now else "waiting")
                for each in cut_offs(day)
                if not (each.job and JOBS[each.job].is_minor) or states.get(each.job) == "failed"
            ],
        }
