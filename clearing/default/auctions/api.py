"""An operator's act answers 202, and waits for a second operator."""

from typing import Any

from django.http import HttpResponse
from drf_spectacular.types import OpenApiTypes
from drf_spectacular.utils import extend_schema
from rest_framework import mixins, serializers
from rest_framework.decorators import action
from rest_framework.request import Request
from rest_framework.response import Response

from accounts.segments import segment_choices
from clearing.default.auctions import opening, rules
from clearing.default.auctions.awarding import award_lot
from clearing.default.auctions.bidding import place_bid
from clearing.default.auctions.endings import cancel_auction
from clearing.default.auctions.models import DefaultHedge
from clearing.default.auctions.reading import auction_for, lot_for, positions_in
from clearing.default.auctions.views import AUCTIONS, LOTS, auction_pdf
from clearing.default.views import CLEARERS, DEFAULTS
from core import bounds
from core.access import Right
from core.web.viewsets import AnyAccept, ReadApi, VisibleSet, code_of, validated


def _clearer(**options: Any) -> serializers.SlugRelatedField:
    return serializers.SlugRelatedField("code", queryset=CLEARERS, **options)


def _segment() -> serializers.CharField:
    return serializers.CharField(max_length=12, help_text=", ".join(code for code, _label in segment_choices()))


class SealedBidSerializer(serializers.Serializer):
    at = serializers.DateTimeField()
    price = serializers.IntegerField()
    units = serializers.IntegerField()
    units_won = serializers.IntegerField()
    rounding = serializers.IntegerField(help_text="Paid for the value that whole quantities gave it beyond its units.")
    received = serializers.IntegerField(help_text="In the daily settlement after the award; negative if it pays.")


class BidderSerializer(serializers.Serializer):
    member = serializers.CharField()
    minimum_units = serializers.IntegerField(help_text="Zero if it need not bid.")
    contribution = serializers.IntegerField(help_text="Its part of level 3.")
    has_bid = serializers.BooleanField()
    is_rejected = serializers.BooleanField()
    bid = SealedBidSerializer(allow_null=True, help_text="Null for operators until the deadline.")


class LevelsSerializer(serializers.Serializer):
    first = serializers.IntegerField(allow_null=True, help_text="The defaulter's. A drill's bidders are not told.")
    second = serializers.IntegerField(help_text="The clearing house's.")
    third = serializers.IntegerField(help_text="The other members' contributions.")


class LotSerializer(serializers.Serializer):
    id = serializers.IntegerField()
    number = serializers.IntegerField()
    status = serializers.CharField(help_text="open, closed (to be awarded), sold, unsold, cancelled or lapsed.")
    families = serializers.ListField(child=serializers.CharField())
    value = serializers.IntegerField(help_text="At the last closes before it opened.")
    risk = serializers.IntegerField(help_text="Its initial margin.")
    levels = LevelsSerializer()
    price = serializers.IntegerField(allow_null=True, help_text="What its winners paid in all.")
    reason = serializers.CharField(allow_blank=True)
    bidders = BidderSerializer(many=True, help_text="A member gets only itself.")


class AuctionSerializer(serializers.Serializer):
    id = serializers.IntegerField()
    is_drill = serializers.BooleanField()
    default = serializers.IntegerField(allow_null=True)
    member = serializers.CharField(allow_null=True, help_text="A drill's bidders are not told.")
    segment = serializers.CharField()
    units = serializers.IntegerField(help_text="In each lot. With one, a lot has one winner.")
    coefficient = serializers.DecimalField(3, 2)
    committee = serializers.CharField(allow_blank=True, help_text="For operators.")
    opened_at = serializers.DateTimeField()
    deadline = serializers.DateTimeField()
    lapses_at = serializers.DateTimeField(allow_null=True, help_text="A lot that is not awarded by then lapses.")
    lots = LotSerializer(many=True)
    report = serializers.DictField(allow_null=True, help_text="A drill's close-out, for operators.")
    would_bear = serializers.IntegerField(allow_null=True, help_text="The member's part of a drill's loss.")

    def to_representation(self, auction: Any) -> Any:
        return super().to_representation(auction_for(self.context["request"].user, auction))


class LotPositionSerializer(serializers.Serializer):
    terms = serializers.ListField(child=serializers.CharField(allow_blank=True))
    description = serializers.CharField()
    quantity = serializers.IntegerField(help_text="Positive when bought, or paying the fixed rate.")
    value = serializers.IntegerField()


class PortfolioSerializer(serializers.Serializer):
    member = _clearer()
    segment = _segment()


class FamilySerializer(serializers.Serializer):
    code = serializers.CharField()
    name = serializers.CharField()
    pieces = serializers.IntegerField()
    value = serializers.IntegerField()


class AuctionTermsSerializer(serializers.Serializer):
    segment = _segment()
    lots = serializers.ListField(
        child=serializers.ListField(child=serializers.CharField(max_length=60), max_length=1_000),
        max_length=opening.MOST_LOTS,
        help_text="The codes of each lot's families.",
    )
    day = serializers.DateField(help_text="Of the deadline.")
    hour = serializers.TimeField()
    units = serializers.IntegerField(min_value=1, max_value=opening.MOST_UNITS, default=1)
    coefficient = serializers.DecimalField(3, 2, default=rules.LEAST_COEFFICIENT)
    committee = serializers.CharField(max_length=300, default="", allow_blank=True)


class OpeningSerializer(AuctionTermsSerializer):
    default = serializers.PrimaryKeyRelatedField(queryset=DEFAULTS, pk_field=serializers.IntegerField(max_value=10**18))


class AuctionDrillSerializer(AuctionTermsSerializer):
    member = _clearer()


class CancellingSerializer(serializers.Serializer):
    reason = serializers.CharField(max_length=300)


class BiddingSerializer(serializers.Serializer):
    price = serializers.IntegerField(
        min_value=-bounds.PESOS, max_value=bounds.PESOS, help_text="Of a unit; negative if the clearing house pays."
    )
    units = serializers.IntegerField(min_value=1, max_value=opening.MOST_UNITS, default=1)


class AwardingSerializer(serializers.Serializer):
    rejected = serializers.ListField(child=_clearer(), default=list, help_text="Members whose bids are turned down.")
    reason = serializers.CharField(max_length=300, default="", allow_blank=True)


class HedgeSerializer(serializers.ModelSerializer):
    counterparty = code_of("counterparty")
    segment = serializers.CharField()

    class Meta:
        model = DefaultHedge
        exclude = ["id", "default"]


class HedgeTermsSerializer(serializers.Serializer):
    segment = _segment()
    counterparty = _clearer()
    is_buy = serializers.BooleanField(help_text="Whether the defaulter buys, or pays the fixed rate.")
    quantity = serializers.IntegerField(min_value=1, max_value=bounds.PESOS, help_text="Or a swap's nominal.")
    price = serializers.DecimalField(16, 6, help_text="Or a rate, in percent.")
    symbol = serializers.CharField(max_length=30, default="", allow_blank=True, help_text="Not for a swap.")
    end_date = serializers.DateField(default=None, help_text="Only for a swap.")


class AuctionApi(ReadApi):
    """Auctions of a defaulter's portfolio, and their drills (arts. 5.8.3.4, 5.8.3.5)."""

    access = {"read": Right.READ_FIRM, "write": Right.OPERATE}
    queryset = AUCTIONS
    serializer_class = AuctionSerializer

    @extend_schema(request=OpeningSerializer, responses={202: None})
    def create(self, request: Request) -> Response:
        """Open an auction."""
        opening.open_auction(actor=self.actor, **validated(OpeningSerializer, request))
        return Response(status=202)

    @extend_schema(request=AuctionDrillSerializer, responses={202: None})
    @action(detail=False, methods=["post"])
    def drills(self, request: Request) -> Response:
        """Open a drill on any clearing member's portfolio. Members bid, and nothing moves."""
        opening.open_drill(actor=self.actor, **validated(AuctionDrillSerializer, request))
        return Response(status=202)

    @extend_schema(request=PortfolioSerializer, responses=FamilySerializer(many=True))
    @action(detail=False, methods=["post"], pagination_class=None)
    def families(self, request: Request) -> Response:
        """The parts of a member's portfolio of which lots are made. It changes nothing."""
        families = opening.Holdings(**validated(PortfolioSerializer, request)).families()
        return Response(FamilySerializer(families, many=True).data)

    @extend_schema(request=CancellingSerializer, responses={202: None})
    @action(detail=True, methods=["post"])
    def cancellation(self, request: Request, pk: str) -> Response:
        """Cancel the lots that have not been decided."""
        cancel_auction(actor=self.actor, auction=self.get_object(), **validated(CancellingSerializer, request))
        return Response(status=202)

    @extend_schema(responses={(200, "application/pdf"): OpenApiTypes.BINARY})
    @action(detail=True, content_negotiation_class=AnyAccept)
    def pdf(self, request: Request, pk: str) -> HttpResponse:
        """Its terms and its result."""
        return auction_pdf(self.actor, self.get_object())


class LotApi(mixins.RetrieveModelMixin, VisibleSet):
    """A lot of an auction. No firm sees another's bid, and no operator sees one before the deadline."""

    access = {"read": Right.READ_FIRM, "bids": Right.SIGN, "award": Right.OPERATE}
    queryset = LOTS
    serializer_class = LotSerializer

    def retrieve(self, request: Request, *args: Any, **kwargs: Any) -> Response:
        return Response(LotSerializer(lot_for(self.actor, self.get_object())).data)

    @extend_schema(responses=LotPositionSerializer(many=True))
    @action(detail=True, pagination_class=None)
    def positions(self, request: Request, pk: str) -> Response:
        """What its winners take over, on these terms."""
        return Response(positions_in(self.get_object()))

    @extend_schema(request=BiddingSerializer, responses={201: LotSerializer})
    @action(detail=True, methods=["post"])
    def bids(self, request: Request, pk: str) -> Response:
        """Make your firm's sealed bid, or replace it."""
        lot = self.get_object()
        place_bid(actor=self.actor, lot=lot, member=self.actor.member, **validated(BiddingSerializer, request))
        return Response(LotSerializer(lot_for(self.actor, lot)).data, status=201)

    @extend_schema(request=AwardingSerializer, responses={202: None})
    @action(detail=True, methods=["post"])
    def award(self, request: Request, pk: str) -> Response:
        """After the deadline, give the lot to the best bids. With too few, it stays unsold."""
        award_lot(actor=self.actor, lot=self.get_object(), **validated(AwardingSerializer, request))
        return Response(status=202)
