from drf_spectacular.utils import extend_schema
from rest_framework import serializers
from rest_framework.decorators import action
from rest_framework.request import Request
from rest_framework.response import Response

from accounts.webhooks import services
from accounts.webhooks.models import Delivery, Webhook
from core.access import Right
from core.web.viewsets import ListApi, ReadApi, validated


class WebhookSerializer(serializers.ModelSerializer):
    class Meta:
        model = Webhook
        fields = ["id", "url", "allows_internal", "created_at"]
        read_only_fields = ["allows_internal", "created_at"]


class WebhookSecretSerializer(WebhookSerializer):
    class Meta(WebhookSerializer.Meta):
        fields = [*WebhookSerializer.Meta.fields, "secret"]


class OverlapSerializer(serializers.Serializer):
    overlap_hours = serializers.IntegerField(min_value=0, max_value=services.MOST_OVERLAP_HOURS, default=0)


class WebhookApi(ReadApi):
    """Where the firm's notifications are posted."""

    access = Right.MANAGE_USERS
    queryset = Webhook.objects
    serializer_class = WebhookSerializer

    @extend_schema(responses={201: WebhookSecretSerializer})
    def create(self, request: Request) -> Response:
        """Register a URL. Its secret cannot be read later."""
        webhook = services.register_webhook(actor=self.actor, **validated(WebhookSerializer, request))
        return Response(WebhookSecretSerializer(webhook).data, status=201)

    def destroy(self, request: Request, pk: str) -> Response:
        """Remove it, with its deliveries."""
        services.remove_webhook(actor=self.actor, webhook=self.get_object())
        return Response(status=204)

    @extend_schema(request=OverlapSerializer, responses=WebhookSecretSerializer)
    @action(detail=True, methods=["post"])
    def secret(self, request: Request, pk: str) -> Response:
        """Replace the secret. The old one signs too for `overlap_hours`."""
        webhook = self.get_object()
        services.replace_secret(actor=self.actor, webhook=webhook, **validated(OverlapSerializer, request))
        return Response(WebhookSecretSerializer(webhook).data)


class WebhookDeliverySerializer(serializers.ModelSerializer):
    class Meta:
        model = Delivery
        fields = "__all__"


class DeliveryApi(ListApi):
    """The last thirty days' deliveries to the firm's webhooks."""

    access = Right.MANAGE_USERS
    queryset = Delivery.objects.all()
    serializer_class = WebhookDeliverySerializer
    filterset_fields = ["state"]
