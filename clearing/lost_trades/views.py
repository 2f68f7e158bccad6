from typing import Any

from django import forms
from django.http import HttpResponse
from django.shortcuts import redirect
from django.utils.translation import gettext_lazy as _
from drf_spectacular.utils import extend_schema
from rest_framework import serializers
from rest_framework.parsers import MultiPartParser
from rest_framework.request import Request
from rest_framework.response import Response

from accounts.models import User
from clearing.lost_trades.services import recover_file
from clearing.trades.models import Upload
from core.access import Right
from core.tables.reader import UPLOAD_LIMITS
from core.web.forms import TableUploadForm, stated_style, uploaded_content
from core.web.pages import ActPage
from core.web.viewsets import UploadSerializer, VisibleSet, validated

OPENINGS = {"settled": True, "unsettled": False}


def _recover(actor: User, given: dict[str, Any]) -> Upload:
    file, stated = given["file"], stated_style(given)
    terms = {"reason": given["reason"], "has_opened": OPENINGS.get(given.get("openings", ""))}
    return recover_file(actor=actor, name=file.name, content=uploaded_content(file), stated=stated, **terms)


class LostTradesForm(TableUploadForm):
    reason = forms.CharField(label=_("Reason"), max_length=300)
    openings = forms.ChoiceField(
        label=_("Opening legs of repos and loans"),
        required=False,
        choices=[
            ("", _("Settled, if their session has ended")),
            ("settled", _("Settled: book them, and do not send them")),
            ("unsettled", _("Not settled: send them")),
        ],
        help_text=_("Check with the depository. If they differ, upload one file for each case."),
    )

    field_order = ["file", "reason", "openings"]


class LostTradesPage(ActPage):
    access = Right.OPERATE
    template_name = "trades/upload.html"
    title = _("Take in lost trades")
    intro = _(
        "After a restore, upload the trades accepted since the backup. Each is taken as of its own date and time."
    )
    button = _("Ask for approval")
    form_class = LostTradesForm

    def get_context_data(self, **kwargs: Any) -> dict[str, Any]:
        return super().get_context_data(limits=UPLOAD_LIMITS, **kwargs)

    def perform(self, form: LostTradesForm) -> HttpResponse:
        return redirect("upload-result", pk=_recover(self.actor, form.cleaned_data).pk)


class LostTradesSerializer(UploadSerializer):
    reason = serializers.CharField(max_length=300)
    openings = serializers.ChoiceField(
        list(OPENINGS),
        required=False,
        help_text="Whether the depository had settled the opening legs. By default, those whose session has ended.",
    )


class LostTradesApi(VisibleSet):
    access = Right.OPERATE
    parser_classes = [MultiPartParser]

    @extend_schema(request=LostTradesSerializer, responses={204: None})
    def create(self, request: Request) -> Response:
        """Take in a file of trades that a restore lost, as of their own time. It awaits approval (202)."""
        _recover(self.actor, validated(LostTradesSerializer, request))
        return Response(status=204)
