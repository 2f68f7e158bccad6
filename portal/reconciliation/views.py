from collections.abc import Iterator
from decimal import Decimal
from typing import Any

from django import forms
from django.http import HttpRequest, HttpResponse, HttpResponseBase
from django.shortcuts import redirect
from django.utils.translation import gettext_lazy as _
from drf_spectacular.utils import extend_schema
from rest_framework import serializers
from rest_framework.parsers import MultiPartParser
from rest_framework.request import Request
from rest_framework.response import Response

from clearing.trades.models import Side
from core import formats
from core.access import Right, Whoever
from core.tables.reader import UPLOAD_LIMITS
from core.tables.readings import Reading
from core.web.forms import TableUploadForm, stated_style, uploaded_content
from core.web.pages import ActPage, Page, UserView, download
from core.web.readings import ReadingSerializer
from core.web.viewsets import ReadApi, UploadSerializer, validated
from portal.reconciliation.compare import DIFFERENT, ONLY_OURS, ONLY_YOURS
from portal.reconciliation.models import Reconciliation
from portal.reconciliation.services import COLUMNS, reconcile

MEMBERS = Whoever(lambda user: user.member_id is not None and user.may(Right.READ_FIRM))
MOST_SHOWN = 500
CAUSES = {ONLY_YOURS: _("Only in your file"), ONLY_OURS: _("Only at the clearing house"), DIFFERENT: _("Different")}
FIELDS = {
    "date": _("Trade date"),
    "symbol": _("Instrument"),
    "price": _("Price"),
    "quantity": _("Quantity"),
    "account": _("Account"),
}
KEYS = {"trades": (_("Trade"), _("Side")), "positions": (_("Account"), _("Instrument"))}


def _run(actor: Any, data: dict[str, Any]) -> Reconciliation:
    file = data["file"]
    return reconcile(
        actor=actor, kind=data["kind"], name=file.name, content=uploaded_content(file), stated=stated_style(data)
    )


def _header(result: Reconciliation) -> list[Any]:
    return [*KEYS[result.kind], _("Break"), _("In what"), _("Your file"), _("Clearing house")]


def _worded(result: Reconciliation) -> Iterator[list[Any]]:
    for each in result.breaks:
        part = Side(each["part"]).label if result.kind == Reconciliation.Kind.TRADES else each["part"]
        values = [_as_number(each["field"], each[side]) for side in ("yours", "ours")]
        yield [each["item"], str(part), str(CAUSES[each["cause"]]), str(FIELDS[each["field"]]), *values]


def _as_number(field: str, value: Any) -> Any:
    return Decimal(value) if field == "price" and value and "/" not in value else value


class ReconcileForm(TableUploadForm):
    kind = forms.ChoiceField(label=_("The file holds"), choices=Reconciliation.Kind.choices)
    field_order = ["kind"]


class ReconcilePage(ActPage):
    access = MEMBERS
    template_name = "reconciliation/upload.html"
    title = _("Reconcile")
    intro = _("Upload your own trades or positions, and see where they differ from ours. Nothing is changed.")
    button = _("Compare")
    queryset = Reconciliation.objects
    form_class = ReconcileForm

    def get_context_data(self, **kwargs: Any) -> dict[str, Any]:
        latest = self.visible().defer("breaks").order_by("-id")[:10]
        return super().get_context_data(latest=latest, limits=UPLOAD_LIMITS, kinds=Reconciliation.Kind, **kwargs)

    def perform(self, form: Any) -> HttpResponse:
        return redirect(_run(self.actor, form.cleaned_data).path)


class ReconcileTemplate(UserView):
    access = MEMBERS

    def get(self, request: HttpRequest) -> HttpResponseBase:
        kind = "positions" if request.GET.get("kind") == "positions" else "trades"
        return download(f"my-{kind}", request.GET.get("export"), [column.name for column in COLUMNS[kind]], [])


class BreaksPage(Page):
    access = MEMBERS
    template_name = "reconciliation/breaks.html"
    title = _("Reconcile")
    queryset = Reconciliation.objects

    def get(self, request: HttpRequest, *args: Any, **kwargs: Any) -> Any:
        result = self.get_object()
        header, rows = [str(each) for each in _header(result)], list(_worded(result))
        if (kind := request.GET.get("export")) in ("csv", "xlsx"):
            return download(f"breaks-{result.pk}", kind, header, rows)
        shown = [
            [formats.number(cell) if isinstance(cell, int | Decimal) else cell for cell in row]
            for row in rows[:MOST_SHOWN]
        ]
        facts = {"result": result, "header": header, "rows": shown, "reading": Reading(**result.reading)}
        return self.render_to_response(self.get_context_data(**facts))


class ReconcileSerializer(UploadSerializer):
    kind = serializers.ChoiceField(Reconciliation.Kind.choices)


class ReconciliationSerializer(serializers.ModelSerializer):
    reading = serializers.SerializerMethodField()

    class Meta:
        model = Reconciliation
        exclude = ["member"]

    def get_reading(self, result: Reconciliation) -> dict[str, Any]:
        return dict(ReadingSerializer(Reading(**result.reading)).data)


class ReconciliationApi(ReadApi):
    """A member's own trades or positions against the clearing house's, with each break."""

    access = MEMBERS
    queryset = Reconciliation.objects.all()
    serializer_class = ReconciliationSerializer
    parser_classes = [MultiPartParser]

    @extend_schema(request=ReconcileSerializer, responses={201: ReconciliationSerializer})
    def create(self, request: Request) -> Response:
        result = _run(self.actor, validated(ReconcileSerializer, request))
        return Response(ReconciliationSerializer(result).data, status=201)
