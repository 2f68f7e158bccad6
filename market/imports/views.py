"""The operators' page and API route for market files."""

from typing import Any

from django import forms
from django.http import HttpResponse
from django.utils.translation import gettext_lazy as _
from drf_spectacular.utils import extend_schema
from rest_framework import serializers
from rest_framework.parsers import MultiPartParser
from rest_framework.request import Request
from rest_framework.response import Response

from core.access import Right
from core.actors import Actor
from core.tables.reader import UPLOAD_LIMITS
from core.web.forms import DateInput, TableUploadForm, stated_style, uploaded_content
from core.web.pages import ActPage
from core.web.readings import ReadingSerializer, announce
from core.web.viewsets import UploadSerializer, VisibleSet, validated
from market.imports.services import KINDS, Loaded, load_market_file


def _load(actor: Actor, given: dict[str, Any]) -> Loaded:
    return load_market_file(
        actor=actor,
        name=given["file"].name,
        content=uploaded_content(given["file"]),
        stated=stated_style(given),
        **{choice: given[choice] for choice in ("kind", "symbol", "since", "skip_unknown") if choice in given},
    )


class MarketFileForm(TableUploadForm):
    kind = forms.ChoiceField(label=_("Kind"), choices=list(KINDS.items()))
    symbol = forms.CharField(
        label=_("Instrument"), max_length=30, required=False, help_text=_("For prices, if the file names none.")
    )
    since = forms.DateField(
        label=_("In force from"), required=False, widget=DateInput, help_text=_("For fluctuations; today if empty.")
    )
    skip_unknown = forms.BooleanField(label=_("Skip unknown instruments"), required=False)

    field_order = ["kind", "file", "symbol", "since", "skip_unknown"]


class MarketFilePage(ActPage):
    access = Right.OPERATE
    template_name = "market/upload.html"
    title = _("Load a market file")
    intro = _("Loading a file again is harmless. Rates, fluctuations and prices out of proportion wait for approval.")
    button = _("Upload")
    form_class = MarketFileForm

    def get_context_data(self, **kwargs: Any) -> dict[str, Any]:
        return super().get_context_data(limits=UPLOAD_LIMITS, **kwargs)

    def perform(self, form: MarketFileForm) -> HttpResponse:
        loaded = _load(self.actor, form.cleaned_data)
        response = self.done(str(loaded), self.request.path)
        if loaded.reading:
            announce(self.request, loaded.reading)
        return response


class MarketFileSerializer(UploadSerializer):
    kind = serializers.ChoiceField(list(KINDS))
    symbol = serializers.CharField(max_length=30, required=False)
    since = serializers.DateField(required=False)
    skip_unknown = serializers.BooleanField(required=False)


class MarketFileResultSerializer(serializers.Serializer):
    series = serializers.ListField(child=serializers.CharField())
    first = serializers.DateField()
    last = serializers.DateField()
    added = serializers.IntegerField()
    corrected = serializers.IntegerField()
    unchanged = serializers.IntegerField()
    skipped = serializers.IntegerField()
    reading = ReadingSerializer()


class MarketFileApi(VisibleSet):
    access = Right.OPERATE
    parser_classes = [MultiPartParser]

    @extend_schema(request=MarketFileSerializer, responses={200: MarketFileResultSerializer})
    def create(self, request: Request) -> Response:
        """Load prices, rates or fluctuations. Rates, fluctuations and prices out of proportion await approval (202)."""
        return Response(MarketFileResultSerializer(_load(self.actor, validated(MarketFileSerializer, request))).data)
