from functools import cached_property
from typing import Any

from django.db.models import QuerySet
from drf_spectacular.utils import extend_schema
from rest_framework import mixins, serializers
from rest_framework.decorators import action
from rest_framework.parsers import MultiPartParser
from rest_framework.request import Request
from rest_framework.response import Response

from accounts.agents.grants import agents_granted, set_grant
from accounts.models import Account, Agent, Holder, Onboarding
from accounts.sas.holder import HOLDER_FIELDS
from accounts.sas.holder_views import HOLDERS, HolderFilters
from accounts.sas.holders import create_holder, edit_holder
from accounts.sas.life_cycle import EDITABLE_FIELDS, edit_account, set_account_status
from accounts.sas.models import OPENING_FIELDS
from accounts.sas.onboarding import confirm_onboarding, preview_onboarding
from accounts.sas.onboarding_columns import LIMITS
from accounts.sas.opening import open_account
from accounts.sas.views import ACCOUNTS, AccountFilters
from accounts.screening.outcomes import missing_lists
from accounts.screening.services import confirm_holder
from core.access import Right
from core.web.forms import stated_style, uploaded_content
from core.web.readings import StoredReadingSerializer
from core.web.viewsets import DecisionSerializer, FileSerializer, Named, ReadApi, VisibleSet, code_of, validated


class ScreenedSerializer(serializers.ModelSerializer):
    missing_lists = serializers.SerializerMethodField(help_text="The mandatory lists that are not loaded.")

    def get_missing_lists(self, _row: Any) -> list[str]:
        return self._missing_lists

    @cached_property
    def _missing_lists(self) -> list[str]:
        return missing_lists()


class HolderSerializer(ScreenedSerializer):
    member = code_of("member")

    class Meta:
        model = Holder
        fields = ["id", "member", *HOLDER_FIELDS, "screening", "screened_at", "missing_lists"]
        read_only_fields = ["screening", "screened_at"]
        validators: list[Any] = []


class HolderApi(ReadApi):
    """A member's clients (art. 1.4.1.2)."""

    access = {"read": Right.READ_FIRM, "write": Right.MANAGE_ACCOUNTS}
    queryset = HOLDERS
    serializer_class = HolderSerializer
    filterset_class = HolderFilters

    def create(self, request: Request) -> Response:
        """Create a holder. `screening` in the answer says whether it may have accounts."""
        holder = create_holder(actor=self.actor, member=self.actor.member, values=validated(HolderSerializer, request))
        return Response(HolderSerializer(holder).data, status=201)

    def partial_update(self, request: Request, pk: str) -> Response:
        """Edit a holder, which is screened again."""
        edit_holder(
            actor=self.actor, holder=self.get_object(), values=validated(HolderSerializer, request, partial=True)
        )
        return self.retrieve(request)

    @extend_schema(request=DecisionSerializer)
    @action(detail=True, methods=["post"])
    def decision(self, request: Request, pk: str) -> Response:
        """Continue with a holder who is on a preventive list, or decline it."""
        confirm_holder(actor=self.actor, holder=self.get_object(), **validated(DecisionSerializer, request))
        return self.retrieve(request)


class AccountDetailsSerializer(serializers.ModelSerializer):
    custodian, payment_agent, cash_account = Named(), Named(), Named()

    class Meta:
        model = Account
        fields = list(EDITABLE_FIELDS)
        validators: list[Any] = []


class AccountSerializer(AccountDetailsSerializer):
    member = code_of("member")
    omnibus = Named()
    code = serializers.CharField(max_length=5, required=False, help_text="Left out, one is assigned.")
    agents_may_view = serializers.BooleanField(default=True, write_only=True)

    class Meta(AccountDetailsSerializer.Meta):
        fields = ["id", "member", "holder", "name", *OPENING_FIELDS, "status", "active_from", "agents_may_view"]
        read_only_fields = ["name", "status", "active_from"]


class AccountStatusSerializer(serializers.Serializer):
    status = serializers.ChoiceField(Account.Status.values)


class GrantSerializer(serializers.Serializer):
    agent = serializers.SlugRelatedField("code", queryset=Agent.objects.all())
    is_active = serializers.BooleanField(default=True)


class AccountApi(ReadApi):
    """The accounts that the user sees; for an agent, those granted to it."""

    access = {"read": Right.READ_BOOKS, "write": Right.MANAGE_ACCOUNTS, "grants": Right.MANAGE_ACCOUNTS}
    queryset = ACCOUNTS
    serializer_class = AccountSerializer
    filterset_class = AccountFilters

    def create(self, request: Request) -> Response:
        """Open an account (arts. 1.4.1.2 to 1.4.1.5)."""
        values = validated(AccountSerializer, request)
        choices = {"holder": values.pop("holder", None), "agents_may_view": values.pop("agents_may_view")}
        account = open_account(actor=self.actor, member=self.actor.member, values=values, **choices)
        return Response(AccountSerializer(account).data, status=201)

    @extend_schema(request=AccountDetailsSerializer)
    def partial_update(self, request: Request, pk: str) -> Response:
        """Change an account's depository numbers, agents or link."""
        values = validated(AccountDetailsSerializer, request, partial=True)
        edit_account(actor=self.actor, account=self.get_object(), values=values)
        return self.retrieve(request)

    @extend_schema(request=AccountStatusSerializer)
    @action(detail=True, methods=["put"])
    def status(self, request: Request, pk: str) -> Response:
        """Suspend, reactivate or close an account."""
        set_account_status(actor=self.actor, account=self.get_object(), **validated(AccountStatusSerializer, request))
        return self.retrieve(request)

    @extend_schema(request=GrantSerializer, responses={200: {"type": "array", "items": {"type": "string"}}})
    @action(detail=True, methods=["get", "post"])
    def grants(self, request: Request, pk: str) -> Response:
        """The codes of the agents that may consult the account; POST grants or revokes one."""
        account = self.get_object()
        if request.method == "POST":
            set_grant(actor=self.actor, account=account, **validated(GrantSerializer, request))
        return Response([agent.code for agent in agents_granted(account)])


class OnboardingSerializer(ScreenedSerializer):
    reading = StoredReadingSerializer(read_only=True, allow_null=True)

    class Meta:
        model = Onboarding
        fields = ["id", "name", "preview", "results", "reading", "missing_lists"]


class OnboardingApi(mixins.RetrieveModelMixin, VisibleSet):
    """Files of clients: upload one for a preview, then confirm it."""

    access = Right.MANAGE_ACCOUNTS
    queryset = Onboarding.objects.all()
    serializer_class = OnboardingSerializer
    parser_classes = [MultiPartParser]

    def get_queryset(self) -> QuerySet:
        return self.queryset.filter(member=getattr(self.actor, "member", None))

    @extend_schema(request=FileSerializer)
    def create(self, request: Request) -> Response:
        body = validated(FileSerializer, request)
        file = body["file"]
        content = uploaded_content(file, LIMITS)
        preview = preview_onboarding(
            actor=self.actor, member=self.actor.member, name=file.name, content=content, stated=stated_style(body)
        )
        return Response(OnboardingSerializer(preview).data, status=201)

    @extend_schema(request=None)
    @action(detail=True, methods=["post"])
    def confirmation(self, request: Request, pk: str) -> Response:
        return Response(OnboardingSerializer(confirm_onboarding(actor=self.actor, onboarding=self.get_object())).data)
