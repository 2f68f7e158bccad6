"""The operators' page and API route for CRCC's tables."""

from typing import Any

from django import forms
from django.core import signing
from django.http import HttpRequest, HttpResponse
from django.utils.translation import gettext_lazy as _
from drf_spectacular.utils import extend_schema
from rest_framework import serializers
from rest_framework.parsers import MultiPartParser
from rest_framework.request import Request
from rest_framework.response import Response

from core.access import Right
from core.actors import Actor
from core.refusals import Refusal
from core.tables.reader import UPLOAD_LIMITS
from core.web.forms import DateInput, TableUploadForm, stated_style, uploaded_content
from core.web.pages import ActPage
from core.web.readings import ReadingSerializer
from core.web.viewsets import UploadSerializer, VisibleSet, validated
from guarantees.margin_pages.api import exact
from guarantees.risk_tables.reading import KINDS
from guarantees.risk_tables.services import Preview, load_table, preview_table

SALT = "risk-table"


def _preview(actor: Actor, given: dict[str, Any]) -> Preview:
    file = given["file"]
    return preview_table(
        actor=actor,
        kind=given["kind"],
        name=file.name,
        content=uploaded_content(file),
        since=given.get("since"),
        stated=stated_style(given),
    )


class RiskTableForm(TableUploadForm):
    kind = forms.ChoiceField(label=_("Kind"), choices=list(KINDS.items()))
    since = forms.DateField(label=_("In force from"), required=False, widget=DateInput, help_text=_("Today if empty."))

    field_order = ["kind", "file", "since"]


class RiskTablePage(ActPage):
    """The preview carries what it showed, signed, so that confirming loads exactly that."""

    access = Right.OPERATE
    template_name = "guarantees/risk_table.html"
    title = _("Load haircuts or fluctuations")
    intro = _("The columns are symbol and haircut, or symbol, product and fluctuation. You see the changes first.")
    button = _("Review")
    form_class = RiskTableForm

    def get_context_data(self, **kwargs: Any) -> dict[str, Any]:
        return super().get_context_data(limits=UPLOAD_LIMITS, **kwargs)

    def perform(self, form: RiskTableForm) -> HttpResponse:
        preview = _preview(self.actor, form.cleaned_data)
        shown = signing.dumps({"source": preview.source, "lines": preview.lines}, salt=SALT, compress=True)
        context = self.get_context_data(form=form, preview=preview, reading=preview.reading, shown=shown)
        return self.render_to_response(context)

    def post(self, request: HttpRequest, *args: Any, **kwargs: Any) -> HttpResponse:
        if "shown" not in request.POST:
            return super().post(request, *args, **kwargs)
        try:
            shown = signing.loads(request.POST["shown"], salt=SALT)
        except signing.BadSignature as error:
            raise Refusal("invalid", _("This preview is no longer valid. Upload the table again.")) from error
        load_table(actor=self.actor, **shown)
        return self.done(_("The table changes nothing."), "risk-parameters")


class RiskTableSerializer(UploadSerializer):
    kind = serializers.ChoiceField(list(KINDS))
    since = serializers.DateField(required=False)
    preview = serializers.BooleanField(default=False, help_text="Only say what would change.")


class RiskChangeSerializer(serializers.Serializer):
    symbol, name, since = serializers.CharField(), serializers.CharField(), serializers.DateField()
    before, after = exact(allow_null=True), exact()


class RiskEffectSerializer(serializers.Serializer):
    member, before, after = serializers.CharField(), serializers.IntegerField(), serializers.IntegerField()


class RiskPreviewSerializer(serializers.Serializer):
    changes = RiskChangeSerializer(many=True)
    unchanged = serializers.IntegerField()
    unknown = serializers.ListField(child=serializers.CharField(), help_text="Assets that are not cleared here.")
    effects = RiskEffectSerializer(many=True, help_text="Each clearing member's uncovered margin, where it changes.")
    reading = ReadingSerializer()


class RiskTableApi(VisibleSet):
    access = Right.OPERATE
    parser_classes = [MultiPartParser]

    @extend_schema(request=RiskTableSerializer, responses={200: RiskPreviewSerializer})
    def create(self, request: Request) -> Response:
        """Preview or load a table of haircuts, or of fluctuations by product. Changes await approval (202)."""
        given = validated(RiskTableSerializer, request)
        preview = _preview(self.actor, given)
        if not given["preview"]:
            load_table(actor=self.actor, source=preview.source, lines=preview.lines)
        return Response(RiskPreviewSerializer(preview).data)
