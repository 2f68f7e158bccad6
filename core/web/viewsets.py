from typing import Any

from django.db.models import QuerySet
from rest_framework import generics, mixins, serializers, viewsets
from rest_framework.negotiation import DefaultContentNegotiation
from rest_framework.request import Request


class RowApi(generics.GenericAPIView):
    """Starts from `visible_to(user)`, so that what is not the user's does not exist."""

    queryset: Any
    lookup_value_regex = r"\d{1,18}"

    @property
    def actor(self) -> Any:
        return self.request.user

    def get_queryset(self) -> QuerySet:
        if getattr(self, "swagger_fake_view", False):
            return self.queryset.none()
        return self.queryset.visible_to(self.actor)


class VisibleSet(RowApi, viewsets.GenericViewSet):
    pass


class ListApi(mixins.ListModelMixin, VisibleSet):
    pass


class ReadApi(mixins.RetrieveModelMixin, ListApi):
    pass


def validated(serializer: type[serializers.BaseSerializer], request: Request, **options: Any) -> Any:
    body = serializer(data=request.data, context={"request": request}, **options)
    body.is_valid(raise_exception=True)
    return body.validated_data


def code_of(source: str, attribute: str = "code", **options: Any) -> serializers.CharField:
    """A related row, named by its code rather than by our id."""
    return serializers.CharField(source=f"{source}.{attribute}", read_only=True, **options)


class Named(serializers.CharField):
    """An optional related row, read and written as its code."""

    def __init__(self) -> None:
        super().__init__(max_length=40, required=False, allow_null=True, allow_blank=True)

    def to_representation(self, value: Any) -> str:
        return value.code


class FileSerializer(serializers.Serializer):
    file = serializers.FileField()
    hidden_rows = serializers.ChoiceField(["skip", "read"], required=False, help_text="If a workbook has any.")


class UploadSerializer(FileSerializer):
    decimal_mark = serializers.ChoiceField(["comma", "point"], required=False)
    date_order = serializers.ChoiceField(["day_first", "month_first"], required=False)


class AnyAccept(DefaultContentNegotiation):
    """For routes that answer with a file whatever `Accept` asks for; their errors stay JSON."""

    def select_renderer(self, request: Request, renderers: Any, format_suffix: Any = None) -> Any:
        return renderers[0], renderers[0].media_type


class DecisionSerializer(serializers.Serializer):
    approve = serializers.BooleanField()
