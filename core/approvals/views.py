from typing import Any

import django_filters
import django_tables2 as tables
from django.db.models import Q
from django.http import HttpResponse
from django.urls import reverse
from django.utils.translation import gettext_lazy as _
from drf_spectacular.utils import extend_schema
from rest_framework import serializers
from rest_framework.decorators import action
from rest_framework.request import Request
from rest_framework.response import Response

from core.access import Open
from core.approvals.models import Approval
from core.approvals.services import ACTS, decide, details_of, expire_requests, is_being_computed
from core.web.columns import Badge
from core.web.filters import OneOf
from core.web.pages import ActPage, ListPage
from core.web.viewsets import DecisionSerializer, ReadApi, validated

APPROVALS = Approval.objects.select_related("requested_by", "decided_by")


class ApprovalFilters(django_filters.FilterSet):
    status = OneOf(label=_("Status"), choices=Approval.Status.choices)


class ApprovalTable(tables.Table):
    act = tables.Column(_("Request"), linkify=lambda record: reverse("approval", args=[record.pk]))
    requested_by = tables.Column(_("Requested by"), default=_("The system"))
    requested_at = tables.Column(_("Time"))
    status = Badge(_("Status"))
    decided_by = tables.Column(_("Decided by"))

    def render_act(self, value: str) -> Any:
        return ACTS[value].label


class ExpiresFirst:
    def dispatch(self, *args: Any, **kwargs: Any) -> Any:
        expire_requests()
        return super().dispatch(*args, **kwargs)  # type: ignore[misc]


class ApprovalList(ExpiresFirst, ListPage):
    access = Open.TO_USERS
    title = _("Approvals")
    intro = _("Requests that take effect only when a second person approves them.")
    empty_text = _("No request to show.")
    queryset = APPROVALS
    filterset_class = ApprovalFilters
    table_class = ApprovalTable
    current_by = ("requested_at", "decided_at")
    still_open = Q(status=Approval.Status.PENDING)


class ApprovalPage(ExpiresFirst, ActPage):
    access = Open.TO_USERS
    template_name = "approval.html"
    title = _("Approval")
    queryset = APPROVALS

    def get_context_data(self, **kwargs: Any) -> dict[str, Any]:
        approval = self.get_object()
        kwargs["is_computing"] = is_being_computed(approval)  # first, so that the page never stops refreshing too soon
        facts = {"approval": approval, "label": ACTS[approval.act].label, "details": details_of(approval)}
        return super().get_context_data(**facts, **kwargs)

    def perform(self, form: Any) -> HttpResponse:
        decide(actor=self.actor, approval=self.get_object(), approve="approve" in self.request.POST)
        return self.done(_("The decision is recorded."), "approvals")


class ApprovalSerializer(serializers.ModelSerializer):
    requested_by: Any = serializers.StringRelatedField(allow_null=True)
    decided_by: Any = serializers.StringRelatedField(allow_null=True)
    details = serializers.SerializerMethodField()

    class Meta:
        model = Approval
        exclude = ["arguments", "right", "firm"]

    def get_details(self, approval: Approval) -> list[list[str]]:
        return [list(pair) for pair in details_of(approval)]


class ApprovalApi(ExpiresFirst, ReadApi):
    """Four-eyes requests. A call that needs one answers 202 with the request's id."""

    access = Open.TO_USERS
    queryset = APPROVALS
    serializer_class = ApprovalSerializer
    filterset_class = ApprovalFilters

    @extend_schema(request=DecisionSerializer)
    @action(detail=True, methods=["post"])
    def decision(self, request: Request, pk: str) -> Response:
        """Approve, which carries the act out, or turn it down."""
        decide(actor=self.actor, approval=self.get_object(), **validated(DecisionSerializer, request))
        return self.retrieve(request)
