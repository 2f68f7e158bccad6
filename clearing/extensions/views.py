"""Extended hours, on pages and in the API."""

from typing import Any

import django_tables2 as tables
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect
from django.utils.translation import gettext_lazy as _
from drf_spectacular.utils import extend_schema
from rest_framework import serializers
from rest_framework.decorators import action
from rest_framework.request import Request
from rest_framework.response import Response

from clearing.extensions.models import SETTLEMENT_SESSIONS, Extension
from clearing.extensions.services import decide_extension, request_extension
from core.access import Right
from core.actors import require
from core.web.bulk import Tick, answer_each
from core.web.columns import Badge
from core.web.forms import form_for
from core.web.pages import ActPage, ListPage
from core.web.viewsets import DecisionSerializer, ReadApi, code_of, validated


class ExtensionTable(tables.Table):
    chosen = Tick()
    day = tables.Column(_("Date"))
    status = Badge(_("Status"))
    member = tables.Column(_("Member"), accessor="member__code")
    session = tables.Column(_("Session"))
    until = tables.Column(_("Until"))
    reason = tables.Column(_("Reason"), attrs={"td": {"class": "wrap"}})


class ExtensionList(ListPage):
    access = Right.READ_FIRM
    template_name = "financing/extensions.html"
    title = _("Extended hours")
    intro = _("An extension applies to the whole market, and moves the jobs that follow the session (art. 4.7.1.2).")
    empty_text = _("No request to show.")
    links = [("new-extension", _("Ask for extended hours"))]
    queryset = Extension.objects.select_related("member")
    table_class = ExtensionTable
    export_name = "extensions"
    current_by = ("day",)

    def post(self, request: HttpRequest) -> HttpResponse:
        require(self.actor, Right.OPERATE)
        terms: dict[str, Any] = {"actor": self.actor, "approve": "approve" in request.POST}
        answer_each(request, self.rows(), lambda each: decide_extension(extension=each, **terms))
        return redirect("extensions")


class NewExtensionPage(ActPage):
    access = Right.EXTEND
    title = button = _("Ask for extended hours")
    intro = _("For today, before the session ends. The clearing house decides, and may charge for it.")
    form_class = form_for(Extension, "session", "reason")

    def get_form(self, form_class: Any = None) -> Any:
        form: Any = super().get_form()
        if self.actor.member.clearing_member_id:  # only a clearing member may extend settlement
            session = form.fields["session"]
            session.choices = [each for each in session.choices if each[0] not in SETTLEMENT_SESSIONS]
        return form

    def perform(self, form: Any) -> HttpResponse:
        request_extension(actor=self.actor, **form.cleaned_data)
        return self.done(_("The request is recorded."), "extensions")


class ExtensionSerializer(serializers.ModelSerializer):
    member = code_of("member")

    class Meta:
        model = Extension
        fields = "__all__"
        read_only_fields = ["day", "until", "status"]


class ExtensionApi(ReadApi):
    """Requests for extended hours (arts. 4.7.1.2, 1.8.1.1)."""

    access = {"read": Right.READ_FIRM, "create": Right.EXTEND, "decision": Right.OPERATE}
    queryset = Extension.objects.select_related("member")
    serializer_class = ExtensionSerializer

    def create(self, request: Request) -> Response:
        """Ask for one, for today."""
        extension = request_extension(actor=self.actor, **validated(ExtensionSerializer, request))
        return Response(self.get_serializer(extension).data, status=201)

    @extend_schema(request=DecisionSerializer, responses=ExtensionSerializer)
    @action(detail=True, methods=["post"])
    def decision(self, request: Request, pk: str) -> Response:
        """An operator approves or rejects."""
        decide_extension(actor=self.actor, extension=self.get_object(), **validated(DecisionSerializer, request))
        return self.retrieve(request)
