"""What frames every page: the menu, and the header's date, time and next cut-off."""

from collections.abc import Iterator
from dataclasses import dataclass
from datetime import date, datetime
from functools import cached_property
from itertools import chain, zip_longest
from typing import Any, NamedTuple

from django.conf import settings
from django.http import HttpRequest
from django.utils.translation import gettext

from core import clock, jobs
from core.access import Right, allows, url_if_allowed
from core.clock import SimulatedClock
from core.refusals import Text
from market import sessions
from portal.demo import logins
from portal.demo.time_travel import is_moving
from portal.menu import ALSO_UNDER, DAILY_WORK, MENU, MOST_DAILY, MOST_UNFOLDED
from portal.timetable.table import CutOff, next_cut_off


class Link(NamedTuple):
    url: str
    label: Text
    is_current: bool
    unread: int


@dataclass(frozen=True)
class Group:
    title: Text
    links: list[Link]
    is_open: bool
    caption: Text = ""  # of a group that does not fold

    def __iter__(self) -> Iterator[Any]:
        """The menu is also read as pairs of a title and its links."""
        return iter((self.title, self.links))


@dataclass
class Chrome:
    """Lazy, so that a template pays only for what it shows."""

    request: HttpRequest

    @cached_property
    def now(self) -> datetime:
        return clock.now()

    @cached_property
    def business_date(self) -> date:
        return sessions.calendar().on_or_after(self.now.date())

    @cached_property
    def cut_off(self) -> CutOff:
        return next_cut_off(self.now)

    @cached_property
    def simulation(self) -> SimulatedClock | None:
        return SimulatedClock.objects.first() if settings.DEMO else None

    @cached_property
    def clock_is_moving(self) -> bool:
        return self.simulation is not None and is_moving(self.simulation)

    @cached_property
    def failed_job(self) -> bool:
        return jobs.unfinished().exclude(error="").exists()

    @cached_property
    def demo_logins(self) -> dict[str, Any]:
        return {"users": logins.demo_users(), "password": logins.PASSWORD} if settings.DEMO else {}

    @cached_property
    def may(self) -> dict[str, bool]:
        return {right.value: allows(right, self.request.user) for right in Right}

    @cached_property
    def menu(self) -> list[Group]:
        urls = {route: url_if_allowed(route, self.request.user) for _title, entries in MENU for route, _ in entries}
        current = self._current_route(urls)
        is_short = sum(map(bool, urls.values())) <= MOST_UNFOLDED
        groups = []
        for title, entries in MENU:
            links = [
                Link(urls[route], label, route == current, self._unread(route))
                for route, label in entries
                if urls[route]
            ]
            if links:
                groups.append(Group(title, links, is_short or any(link.is_current for link in links)))
        if not is_short:
            groups.insert(1, self._daily_work(urls))
        return groups

    def _daily_work(self, urls: dict[str, str]) -> Group:
        """Each of the user's profiles gives its first entry, then its second, and so on."""
        user: Any = self.request.user
        by_profile = [DAILY_WORK.get(each, ()) for each in user.profiles or [user.role]]
        routes = [route for route in dict.fromkeys(chain(*zip_longest(*by_profile))) if urls.get(route)]
        labels = {route: label for _title, entries in MENU for route, label in entries}
        links = [Link(urls[route], labels[route], is_current=False, unread=0) for route in routes[:MOST_DAILY]]
        return Group("", links, is_open=True, caption=gettext("Daily work"))

    def _current_route(self, urls: dict[str, str]) -> str:
        """The entry with the longest address that the page's own starts with."""
        path, match = self.request.path, self.request.resolver_match
        if match and match.view_name in ALSO_UNDER:
            return ALSO_UNDER[match.view_name]
        above = [route for route, url in urls.items() if url == path or (len(url) > 1 and path.startswith(url))]
        return max(above, key=lambda route: len(urls[route]), default="")

    def _unread(self, route: str) -> int:
        user: Any = self.request.user
        return user.notifications.filter(read_at=None).count() if route == "inbox" else 0


def chrome(request: HttpRequest) -> dict[str, Any]:
    return {"chrome": Chrome(request)}
