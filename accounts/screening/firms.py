"""Members and agents are screened as holders are (art. 1.11.1.2). Callers hold `Lock.ACCOUNTS`."""

from collections import defaultdict
from collections.abc import Sequence
from typing import NamedTuple

from django.utils.translation import gettext as _
from django.utils.translation import gettext_lazy, gettext_noop

from accounts.agents.models import Agent
from accounts.members.models import Member
from accounts.screening.mandatory import ARTICLE
from accounts.screening.models import Alert, ScreeningRun, WatchList
from accounts.screening.outcomes import alert_for, edition, lists_in_force
from core import audit, clock
from core.access import Right
from core.notifications import notify, users_with
from core.refusals import Refusal

Firm = Member | Agent
PAGE = "/screening/firms/"
RESULTS = {
    "unscreened": gettext_lazy("Not screened"),
    "clear": gettext_lazy("No match in the lists loaded"),
    "review": gettext_lazy("Under the clearing house's review"),
    "preventive": gettext_lazy("On a preventive list"),
    "comptroller": gettext_lazy("On the Contraloría's list"),
    "restrictive": gettext_lazy("On a restrictive list"),
}
_NOTICES = {
    "restrictive": gettext_noop(
        "%(firm)s is on a restrictive list. Begin its removal, and report it to the authorities."
    ),
    "comptroller": gettext_noop("%(firm)s is on the Contraloría's list."),
    "preventive": gettext_noop("%(firm)s is on a preventive list."),
    "review": gettext_noop("The name of %(firm)s resembles a listed one. Review it."),
}


class Standing(NamedTuple):
    firm: Firm
    result: str
    alerts: list[Alert]

    @property
    def label(self) -> str:
        return str(RESULTS[self.result])


def present_firms() -> list[Firm]:
    gone = Member.Status.WITHDRAWN
    return [*Member.objects.exclude(status=gone), *Agent.objects.exclude(status=gone)]


def standings() -> list[Standing]:
    """Until the lists in force have been run over the firms, no firm reads as clear."""
    alerts = defaultdict(list)
    for alert in Alert.objects.of_firms().exclude(status=Alert.Status.LAPSED).with_names().order_by("id"):
        alerts[alert.subject].append(alert)
    last, current = ScreeningRun.objects.order_by("id").last(), edition()
    is_screened = bool(current and last and last.edition == current and last.firms is not None)
    otherwise = "clear" if is_screened else "unscreened"
    return [Standing(firm, _gravest(alerts[firm]) or otherwise, alerts[firm]) for firm in present_firms()]


def listed_firms() -> list[Firm]:
    """Those on a restrictive list that have not left yet."""
    matches = Alert.objects.of_firms().filter(status=Alert.Status.MATCH, watch_list__kind=WatchList.Kind.RESTRICTIVE)
    firms = dict.fromkeys(alert.firm for alert in matches.with_names().order_by("id"))
    return [firm for firm in firms if firm and firm.status != Member.Status.WITHDRAWN]


def _gravest(alerts: Sequence[Alert]) -> str | None:
    found = {alert.watch_list.kind for alert in alerts if alert.status == Alert.Status.MATCH}
    found |= {"review" for alert in alerts if alert.status == Alert.Status.REVIEW}
    return next((result for result in ("restrictive", "review", "comptroller", "preventive") if result in found), None)


def screen_entrant(firm: Firm) -> None:
    """A firm whose NIT is on a restrictive list, or that was found to be the listed one, is not taken in."""
    screen_firms([firm])
    listed = firm.alerts.filter(status=Alert.Status.MATCH).exclude(watch_list__kind=WatchList.Kind.PREVENTIVE)
    if not listed.exists():
        return
    names = ", ".join(sorted(set(listed.values_list("watch_list__name", flat=True))))
    raise Refusal("firm_listed", _("This firm is on a restrictive list: %(lists)s.") % {"lists": names}, ARTICLE)


def screen_firms(firms: Sequence[Firm]) -> None:
    """What was decided is not asked again. No firm is suspended by a match: that is for the operators."""
    if not (current := edition()):
        return
    lists, now = lists_in_force(current), clock.now()
    for firm, matches in zip(firms, lists.screener.screen([(firm.name, firm.nit) for firm in firms]), strict=True):
        if firm.nit:  # a mistyped number was somebody else's
            firm.alerts.filter(by_document=True).exclude(screened_as=firm.nit).update(status=Alert.Status.LAPSED)
        if not matches:
            continue
        standing = firm.alerts.exclude(status=Alert.Status.LAPSED)
        known = set(standing.values_list("watch_list", "reference", "by_document", "screened_as"))
        raised = []
        for match in matches:
            alert = alert_for(match, lists, firm.nit if match.by_document else firm.name, now)
            if (alert.watch_list_id, alert.reference, alert.by_document, alert.screened_as) not in known:
                setattr(alert, "member" if isinstance(firm, Member) else "agent", firm)
                raised.append(alert)
        announce(firm, Alert.objects.bulk_create(raised))


def announce(firm: Firm, alerts: Sequence[Alert]) -> None:
    """To the operators; the firm hears only of the Contraloría's list, as the article asks."""
    for result in sorted({result for alert in alerts if (result := _gravest([alert]))}):
        audit.record(None, f"firm.screened.{result}", firm)
        notify(users_with(Right.OPERATE, None), _NOTICES[result], PAGE, firm=str(firm))
        if result == WatchList.Kind.COMPTROLLER:
            notify(users_with(Right.MANAGE_USERS, firm), _NOTICES[result], firm=str(firm))
