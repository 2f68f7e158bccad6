from typing import Any

from drf_spectacular.extensions import OpenApiSerializerFieldExtension
from drf_spectacular.openapi import AutoSchema
from drf_spectacular.utils import OpenApiParameter
from rest_framework import serializers
from rest_framework.permissions import SAFE_METHODS

from core.web import idempotency


class RefusalSerializer(serializers.Serializer):
    code = serializers.CharField(help_text="Stable; programs may depend on it.")
    message = serializers.CharField(help_text="In the language of `Accept-Language`.")
    article = serializers.CharField(help_text="Of the Circular Única, or empty.")
    details = serializers.ListField(child=serializers.DictField())


class ErrorSerializer(serializers.Serializer):
    error = RefusalSerializer()


class AwaitingApprovalSerializer(serializers.Serializer):
    code = serializers.CharField(help_text="`awaiting_approval`.")
    message = serializers.CharField()
    approval = serializers.IntegerField(help_text="The id under `/approvals/`.")


class LocalTime(OpenApiSerializerFieldExtension):
    """JSON Schema's `time` format demands an offset, which our hours of the day do not carry."""

    target_class = serializers.TimeField

    def map_serializer_field(self, auto_schema: Any, direction: Any) -> dict[str, Any]:
        return {"type": "string", "pattern": r"^([01][0-9]|2[0-3]):[0-5][0-9](:[0-5][0-9](\.[0-9]{1,6})?)?$"}


IDEMPOTENCY_KEY = OpenApiParameter(
    idempotency.HEADER,
    location=OpenApiParameter.HEADER,
    pattern=idempotency.KEY_PATTERN,
    description="The same key and content repeat the first answer without acting again; other content is a 409.",
)


class Schema(AutoSchema):
    """Adds the one error shape to every operation, and the idempotency key and four-eyes answer to every write."""

    def get_override_parameters(self) -> list[Any]:
        return [*super().get_override_parameters(), *([] if self.method in SAFE_METHODS else [IDEMPOTENCY_KEY])]

    def get_operation(self, *args: Any, **kwargs: Any) -> Any:
        operation = super().get_operation(*args, **kwargs)
        if operation:
            responses = operation["responses"]
            if self.method not in SAFE_METHODS:
                waiting = "Where four-eyes approval applies: stored, and not yet done."
                responses.setdefault("202", self._answer(waiting, AwaitingApprovalSerializer()))
            responses["default"] = self._answer("Refused; nothing was changed.", ErrorSerializer())
        return operation

    def _answer(self, description: str, body: serializers.Serializer) -> dict[str, Any]:
        schema = self.resolve_serializer(body, "response").ref
        return {"description": description, "content": {"application/json": {"schema": schema}}}
