"""The operators' page, templates and API route for files of members and instruments."""

from typing import Any

from django import forms
from django.http import Http404, HttpRequest, HttpResponse, HttpResponseBase
from django.shortcuts import get_object_or_404
from django.utils.translation import gettext_lazy as _
from drf_spectacular.utils import extend_schema
from rest_framework import serializers
from rest_framework.parsers import MultiPartParser
from rest_framework.request import Request
from rest_framework.response import Response

from accounts.models import User
from core.access import Right
from core.approvals.attachments import Attachment
from core.web.forms import TableUploadForm, stated_style, uploaded_content
from core.web.pages import ActPage, UserView, download
from core.web.readings import ReadingSerializer
from core.web.viewsets import UploadSerializer, VisibleSet, validated
from portal.set_up.services import KINDS, LIMITS, Preview, load_file, preview_file

CHOICES = [(code, kind.label) for code, kind in KINDS.items()]


def _preview(actor: User, given: dict[str, Any]) -> Preview:
    file = given["file"]
    content = uploaded_content(file, LIMITS)
    return preview_file(actor=actor, kind=given["kind"], name=file.name, content=content, stated=stated_style(given))


class SetUpForm(TableUploadForm):
    kind = forms.ChoiceField(label=_("Kind"), choices=CHOICES)

    field_order = ["kind", "file"]


class SetUpPage(ActPage):
    access = Right.OPERATE
    template_name = "set_up/upload.html"
    title = _("Load members or instruments")
    intro = _("You see the result first, and a second operator approves the whole file.")
    button = _("Review")
    form_class = SetUpForm

    def get_context_data(self, **kwargs: Any) -> dict[str, Any]:
        return super().get_context_data(limits=LIMITS, kinds=CHOICES, **kwargs)

    def perform(self, form: SetUpForm) -> HttpResponse:
        preview = _preview(self.actor, form.cleaned_data)
        return self.render_to_response(self.get_context_data(form=form, preview=preview, reading=preview.reading))

    def post(self, request: HttpRequest, *args: Any, **kwargs: Any) -> HttpResponse:
        if "shown" not in request.POST:
            return super().post(request, *args, **kwargs)
        load_file(actor=self.actor, file=get_object_or_404(Attachment, kind__in=KINDS, digest=request.POST["shown"]))
        return self.done(_("Done"), request.path)


class SetUpTemplate(UserView):
    access = Right.OPERATE

    def get(self, request: HttpRequest) -> HttpResponseBase:
        code = request.GET.get("kind", "members")
        if code not in KINDS:
            raise Http404
        header = [column.name for column in KINDS[code].columns]
        rows = [[example.get(name) for name in header] for example in KINDS[code].examples]
        return download(f"{code}-template", request.GET.get("export"), header, rows)


class SetUpFileSerializer(UploadSerializer):
    kind = serializers.ChoiceField(list(KINDS))
    preview = serializers.BooleanField(default=False, help_text="Only say what would change.")


class SetUpChangeSerializer(serializers.Serializer):
    code, changes = serializers.CharField(), serializers.CharField()


class SetUpPreviewSerializer(serializers.Serializer):
    changes = SetUpChangeSerializer(many=True)
    unchanged = serializers.IntegerField()
    reading = ReadingSerializer()


class SetUpFileApi(VisibleSet):
    access = Right.OPERATE
    parser_classes = [MultiPartParser]

    @extend_schema(request=SetUpFileSerializer, responses={200: SetUpPreviewSerializer})
    def create(self, request: Request) -> Response:
        """Preview or load a file of members, or of instruments with their parameters. Changes await approval (202)."""
        given = validated(SetUpFileSerializer, request)
        preview = _preview(self.actor, given)
        if preview.changes and not given["preview"]:
            load_file(actor=self.actor, file=preview.file)
        return Response(SetUpPreviewSerializer(preview).data)
