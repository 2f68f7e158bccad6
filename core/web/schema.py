from typing import Any

from drf_spectacular.openapi import AutoSchema
from rest_framework import serializers


class RefusalSerializer(serializers.Serializer):
    code = serializers.CharField(help_text="Stable; programs may depend on it.")
    message = serializers.CharField(help_text="In the language of `Accept-Language`.")
    article = serializers.CharField(help_text="Of the Circular Única, or empty.")
    details = serializers.ListField(child=serializers.DictField())


class ErrorSerializer(serializers.Serializer):
    error = RefusalSerializer()


class Schema(AutoSchema):
    """Adds the one error shape to every operation."""

    def get_operation(self, *args: Any, **kwargs: Any) -> Any:
        operation = super().get_operation(*args, **kwargs)
        if operation:
            error = {"application/json": {"schema": self.resolve_serializer(ErrorSerializer(), "response").ref}}
            operation["responses"]["default"] = {"description": "Refused; nothing was changed.", "content": error}
        return operation
