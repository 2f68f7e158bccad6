"""Interest on cash collateral, on a page and in the API."""

from typing import Any

from django.http import HttpResponse
from django.utils.translation import gettext_lazy as _
from drf_spectacular.utils import extend_schema
from rest_framework import serializers
from rest_framework.request import Request
from rest_framework.response import Response

from accounts.models import Member
from clearing.charges.models import Charge
from clearing.interest.models import Bid, InvestmentChoice
from clearing.interest.services import check_can_choose, choose_investment, record_bid
from core import clock
from core.access import Right
from core.web.pages import PAGE_SIZE, ActPage, refusal_of
from core.web.viewsets import ListApi, validated


class InterestPage(ActPage):
    access = Right.READ_FIRM
    template_name = "delays/interest.html"
    title = _("Interest on cash collateral")
    intro = _(
        "Cash is lent overnight to the best bidders, and interest is shared by the balances of 11:00 (art. 1.8.1.3)."
    )

    def get_context_data(self, **kwargs: Any) -> dict[str, Any]:
        charges = Charge.objects.visible_to(self.actor).filter(concept=Charge.Concept.INTEREST)
        return super().get_context_data(
            charges=charges.select_related("member").order_by("-id")[:PAGE_SIZE],
            choice=InvestmentChoice.objects.filter(
                member=self.actor.member_id, effective_from__gt=clock.today()
            ).last(),
            closed=refusal_of(lambda: check_can_choose(clock.today())),
            **kwargs,
        )

    def perform(self, form: Any) -> HttpResponse:
        choose_investment(actor=self.actor, invests="invest" in self.request.POST)
        return self.done(_("Your answer is recorded."), "interest")


class BidSerializer(serializers.ModelSerializer):
    member = serializers.SlugRelatedField("code", queryset=Member.objects.filter(clearing_member=None))

    class Meta:
        model = Bid
        fields = "__all__"


class BidApi(ListApi):
    """Bids for cash collateral, awarded at the close."""

    access = {"read": Right.READ_FIRM, "write": Right.OPERATE}
    queryset = Bid.objects.select_related("member")
    serializer_class = BidSerializer

    @extend_schema(responses={201: BidSerializer})
    def create(self, request: Request) -> Response:
        """An operator records a bid for tonight."""
        record_bid(actor=self.actor, bid=(bid := Bid(**validated(BidSerializer, request))))
        return Response(BidSerializer(bid).data, status=201)


class InvestmentChoiceSerializer(serializers.ModelSerializer):
    class Meta:
        model = InvestmentChoice
        fields = ["id", "effective_from", "invests"]
        read_only_fields = ["effective_from"]


class InvestmentChoiceApi(ListApi):
    """Whether a clearing member's cash collateral is invested."""

    access = {"read": Right.READ_FIRM, "write": Right.SIGN}
    queryset = InvestmentChoice.objects.all()
    serializer_class = InvestmentChoiceSerializer

    def create(self, request: Request) -> Response:
        """Choose for next month, in the last ten business days of this one."""
        choice = choose_investment(actor=self.actor, **validated(InvestmentChoiceSerializer, request))
        return Response(self.get_serializer(choice).data, status=201)
