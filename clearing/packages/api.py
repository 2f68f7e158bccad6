from functools import cached_property
from typing import Any

from django.db.models import QuerySet
from drf_spectacular.utils import extend_schema, extend_schema_field
from rest_framework import serializers
from rest_framework.decorators import action
from rest_framework.request import Request
from rest_framework.response import Response

from accounts.models import Account, Agent
from clearing.packages import board
from clearing.packages.contents import candidates
from clearing.packages.models import NotAdmitted, Package, PackageEvent, PackageItem
from clearing.packages.rules import STEPS
from clearing.packages.services import MOST_ITEMS, act_on_package, create_package, settle_without_agent
from clearing.trades.models import Fraction
from clearing.trades.serializers import FractionSerializer
from core.access import Right
from core.web.viewsets import ListApi, ReadApi, code_of, validated


def _ids(**options: Any) -> serializers.ListField:
    return serializers.ListField(child=serializers.IntegerField(max_value=10**18), max_length=MOST_ITEMS, **options)


class PackageItemSerializer(serializers.ModelSerializer):
    trade = code_of("trade", "trade")
    account = code_of("account")

    class Meta:
        model = PackageItem
        exclude = ["package", "retaken_from"]


class PackageEventSerializer(serializers.ModelSerializer):
    class Meta:
        model = PackageEvent
        exclude = ["id", "package"]


class PackageSerializer(serializers.ModelSerializer):
    member = code_of("member")
    agent = code_of("agent", allow_null=True)
    items = serializers.SerializerMethodField()
    events = serializers.SerializerMethodField()

    class Meta:
        model = Package
        exclude = ["next_state"]

    @extend_schema_field(PackageItemSerializer(many=True))
    def get_items(self, package: Package) -> Any:
        items = [item for item in package.items.all() if self._may_see(item)]
        return PackageItemSerializer(items, many=True).data

    def _may_see(self, item: PackageItem) -> bool:
        return not self.context["request"].user.agent or item.account_id in self._granted

    @cached_property
    def _granted(self) -> set[int]:
        return set(Account.objects.visible_to(self.context["request"].user).values_list("id", flat=True))

    @extend_schema_field(PackageEventSerializer(many=True))
    def get_events(self, package: Package) -> Any:
        return PackageEventSerializer(board.events_seen_by(self.context["request"].user, package), many=True).data


class NewPackageSerializer(serializers.Serializer):
    fractions = _ids(source="fraction_ids", required=False)
    reference = serializers.RegexField("^[A-Za-z0-9]{3}$", required=False, help_text="Instead of `fractions`.")
    product = serializers.CharField(max_length=10, required=False)


class PackageStepSerializer(serializers.Serializer):
    action = serializers.ChoiceField(list(STEPS))
    agent = serializers.SlugRelatedField("code", queryset=Agent.objects.all(), required=False)
    fund_administrator = serializers.CharField(max_length=20, required=False)
    is_new_administrator = serializers.BooleanField(required=False, help_text="Its code differs from the last one.")
    cause = serializers.CharField(max_length=300, required=False)
    is_last_resort = serializers.BooleanField(required=False)
    items = _ids(source="item_ids", required=False, help_text="What to exclude.")


class PackageApi(ReadApi):
    """Packages, for their member and their agent only (art. 4.4.6.3)."""

    access = {"read": Right.READ_PACKAGES, "write": Right.PACKAGE}
    queryset = Package.objects.all()
    serializer_class = PackageSerializer
    filterset_class = board.PackageFilters

    def get_queryset(self) -> QuerySet:
        if getattr(self, "swagger_fake_view", False):
            return self.queryset.none()
        return board.packages_for(self.actor).prefetch_related("items__trade", "items__account", "events")

    @extend_schema(request=NewPackageSerializer, responses={201: PackageSerializer})
    def create(self, request: Request) -> Response:
        """Consolidate fractions (art. 4.4.6.2)."""
        package = create_package(actor=self.actor, **validated(NewPackageSerializer, request))
        return Response(self.get_serializer(package).data, status=201)

    @extend_schema(request=PackageStepSerializer, responses=PackageSerializer)
    @action(detail=True, methods=["post"])
    def steps(self, request: Request, pk: str) -> Response:
        """The member transfers or retakes; the agent pre-admits, admits, returns or excludes."""
        package, step = self.get_object(), validated(PackageStepSerializer, request)
        board.check_step_is_clear(step["action"], has_items=bool(step.get("item_ids")))
        act_on_package(actor=self.actor, package=package, **step)
        return self.retrieve(request)


class FractionIdsSerializer(serializers.Serializer):
    fractions = _ids(source="fraction_ids")


class CandidateApi(ListApi):
    """The fractions that the member can put in a package."""

    access = Right.PACKAGE
    queryset = Fraction.objects.all()
    serializer_class = FractionSerializer
    filterset_class = board.CandidateFilters

    def get_queryset(self) -> QuerySet:
        if getattr(self, "swagger_fake_view", False):
            return self.queryset.none()
        return candidates(self.actor.member).select_related("trade", "account__member", "agent", "marked_agent")

    @extend_schema(request=FractionIdsSerializer, responses={204: None})
    @action(detail=False, methods=["post"], url_path="without-agent")
    def without_agent(self, request: Request) -> Response:
        """Remove the agent, so that these settle under the member."""
        settle_without_agent(actor=self.actor, **validated(FractionIdsSerializer, request))
        return Response(status=204)


class NotAdmittedSerializer(serializers.ModelSerializer):
    trade = code_of("trade", "trade")
    member = code_of("account.member")
    account = code_of("account")
    agent = code_of("agent")

    class Meta:
        model = NotAdmitted
        fields = "__all__"


class NotAdmittedApi(ListApi):
    """What no agent had admitted at its cut-off (arts. 4.4.6.6 to 4.4.6.8)."""

    access = Right.READ_BOOKS
    queryset = NotAdmitted.objects.select_related("trade", "agent", "account__member")
    serializer_class = NotAdmittedSerializer
    filterset_class = board.NotAdmittedFilters
