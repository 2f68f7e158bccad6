from typing import Any

from drf_spectacular.utils import extend_schema
from rest_framework import serializers
from rest_framework.decorators import action
from rest_framework.request import Request
from rest_framework.response import Response
from rest_framework.views import APIView

from accounts.security.addresses import client_address
from accounts.security.services import set_firm_security
from accounts.users import services
from accounts.users.models import Profile, User
from core.access import Right
from core.web.viewsets import ReadApi, validated


class UserSerializer(serializers.ModelSerializer):
    class Meta:
        model = User
        fields = ["id", "username", "name", "document", "email", "language", "profiles", "is_active"]
        read_only_fields = ["is_active"]


class UserAccessSerializer(serializers.Serializer):
    profiles = serializers.ListField(child=serializers.ChoiceField(Profile.values))
    is_active = serializers.BooleanField()


class UserApi(ReadApi):
    """The users of the administrator's own firm (art. 1.2.5.4)."""

    access = Right.MANAGE_USERS
    queryset = User.objects
    serializer_class = UserSerializer

    def create(self, request: Request) -> Response:
        """Invite a user by mail."""
        user = services.invite_user(actor=self.actor, values=dict(validated(UserSerializer, request)))
        return Response(UserSerializer(user).data, status=201)

    @extend_schema(request=UserAccessSerializer)
    @action(detail=True, methods=["put"], url_path="access")
    def set_access(self, request: Request, pk: str) -> Response:
        """Set the user's profiles, or cancel its access."""
        services.change_access(actor=self.actor, user=self.get_object(), **validated(UserAccessSerializer, request))
        return self.retrieve(request)

    @extend_schema(request=None)
    @action(detail=True, methods=["post"])
    def reset(self, request: Request, pk: str) -> Response:
        """Void the user's password, second factor and tokens, and mail a new link."""
        services.reset_credentials(actor=self.actor, user=self.get_object())
        return self.retrieve(request)

    @extend_schema(request=None)
    @action(detail=True, methods=["post"])
    def unlock(self, request: Request, pk: str) -> Response:
        """End a lock-out."""
        services.unlock_user(actor=self.actor, user=self.get_object())
        return self.retrieve(request)


class FirmSecuritySerializer(serializers.Serializer):
    four_eyes = serializers.BooleanField()
    allowed_networks = serializers.ListField(child=serializers.CharField(max_length=50), max_length=200)


class FirmSecurityApi(APIView):
    access = Right.MANAGE_USERS
    serializer_class = FirmSecuritySerializer

    def get(self, request: Any) -> Response:
        """The firm's four-eyes switch and IP allow-list."""
        return Response(FirmSecuritySerializer(request.user.firm).data)

    def put(self, request: Any) -> Response:
        body = validated(FirmSecuritySerializer, request)
        set_firm_security(actor=request.user, own_address=client_address(request) or "", **body)
        return Response(body)
