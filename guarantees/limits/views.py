from typing import Any

from django.db.models import Q
from django.http import Http404
from django.utils.translation import gettext_lazy as _
from drf_spectacular.utils import extend_schema, extend_schema_field
from rest_framework import serializers
from rest_framework.response import Response
from rest_framework.views import APIView

from accounts.models import Member, User
from core import clock
from core.access import Right
from core.web.pages import Page
from core.web.viewsets import ListApi, code_of
from guarantees import exposures
from guarantees.basis import Basis
from guarantees.limits import restrictions
from guarantees.limits.chart import margin_chart
from guarantees.limits.models import StandbyLetter
from guarantees.limits.standing import Standing, letters_in_force, standings


def standings_for(user: User) -> list[Standing]:
    """Those that the user may see, the fullest first."""
    exposures.refresh_if_free()
    seen = [each for each in standings(Basis(clock.today())).values() if each.member.code in user.visible_member_codes]
    return sorted(seen, key=lambda each: (-max(each.lri.share, each.lmc.share), each.member.code))


class LimitBoard(Page):
    access = Right.READ_FIRM
    template_name = "guarantees/board.html"
    title = _("Limits")
    intro = _("The intraday limit (LRI) is checked before each trade; the margin call limit (LMC), at the close.")

    def get_context_data(self, **kwargs: Any) -> dict[str, Any]:
        return super().get_context_data(standings=standings_for(self.actor))


class LimitPage(Page):
    access = Right.READ_FIRM
    template_name = "guarantees/limits.html"
    title = _("Limits")

    def get_context_data(self, **kwargs: Any) -> dict[str, Any]:
        standing = next((each for each in standings_for(self.actor) if each.member.code == self.kwargs["member"]), None)
        if standing is None:
            raise Http404
        member, parameters = standing.member, Basis(clock.today()).parameters
        return super().get_context_data(
            standing=standing,
            restrictions=[each.refusal() for each in restrictions.under(member.pk, restrictions.in_force())],
            shares={name: parameters[f"{name}_share"] for name in ("lri", "lmc")},
            last_close=member.closes.order_by("business_date").last(),
            letters=letters_in_force(clock.today(), for_lmc=True).filter(Q(applicant=member) | Q(issuer=member)),
            lri_letters=letters_in_force(clock.today()),
            chart=margin_chart(Member.objects.under(member.pk)),
        )


class GaugeSerializer(serializers.Serializer):
    limit = serializers.IntegerField(source="limit.total")
    parts = serializers.DictField(source="limit._asdict", child=serializers.IntegerField())
    use, headroom, is_called = serializers.IntegerField(), serializers.IntegerField(), serializers.BooleanField()


class RestrictionSerializer(serializers.Serializer):
    subject, code, reason, article = (serializers.CharField() for _field in range(4))


class StandingSerializer(serializers.Serializer):
    member = code_of("member")
    lri, lmc = GaugeSerializer(), GaugeSerializer()
    restrictions = serializers.SerializerMethodField(help_text="Who in its structure can only reduce its risk.")

    @extend_schema_field(RestrictionSerializer(many=True))
    def get_restrictions(self, standing: Standing) -> Any:
        in_force = self.context.get("restrictions")
        return RestrictionSerializer(
            restrictions.under(standing.member.pk, in_force) if in_force else [], many=True
        ).data


class LimitApi(APIView):
    access = Right.READ_FIRM

    @extend_schema(responses=StandingSerializer(many=True))
    def get(self, request: Any) -> Response:
        """Each visible clearing member's limits and their use; the LMC's is that of the last close."""
        context = {"restrictions": restrictions.in_force()}
        return Response(StandingSerializer(standings_for(request.user), many=True, context=context).data)


class LetterSerializer(serializers.ModelSerializer):
    applicant, issuer = code_of("applicant"), code_of("issuer")

    class Meta:
        model = StandbyLetter
        fields = "__all__"


class LetterApi(ListApi):
    """Stand-by letters (art. 1.6.5.12)."""

    access = Right.READ_FIRM
    queryset = StandbyLetter.objects.select_related("applicant", "issuer")
    serializer_class = LetterSerializer
