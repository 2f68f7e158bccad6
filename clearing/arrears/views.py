from typing import Any

from django.db.models import Count, QuerySet
from django.http import HttpResponse
from django.shortcuts import get_object_or_404
from django.utils.translation import gettext_lazy as _

from accounts.models import Member, User
from clearing.arrears.models import Debt, Measure, Occasion
from clearing.arrears.occasions import lift_measures, order_measure, proposed_measures
from core import clock
from core.access import Right
from core.actors import require
from core.web.pages import PAGE_SIZE, ActPage


def occasions_this_year(user: User) -> QuerySet:
    occasions = Occasion.objects.visible_to(user).filter(day__year=clock.today().year, waiver=None)
    return occasions.values_list("member__code").annotate(Count("id")).order_by("member__code")


def proposals_for(user: User) -> list[Measure]:
    return [each for each in proposed_measures(clock.today()) if each.member.code in user.visible_member_codes]


class LateCashPage(ActPage):
    access = Right.READ_FIRM
    template_name = "delays/late_cash.html"
    title = _("Late cash and measures")

    def get_context_data(self, **kwargs: Any) -> dict[str, Any]:
        return super().get_context_data(
            debts=Debt.objects.visible_to(self.actor).select_related("member").order_by("-id")[:PAGE_SIZE],
            occasions=occasions_this_year(self.actor),
            measures=[*proposals_for(self.actor), *Measure.objects.visible_to(self.actor).order_by("-id")[:PAGE_SIZE]],
            **kwargs,
        )

    def perform(self, form: Any) -> HttpResponse:
        require(self.actor, Right.OPERATE)
        posted = self.request.POST
        member = get_object_or_404(Member, code=posted.get("order") or posted.get("lift") or "")
        (order_measure if "order" in posted else lift_measures)(actor=self.actor, member=member)
        return self.done(_("Done"), "late-cash")
