from typing import Any

import django_tables2 as tables
from django.db.models import Q
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect
from django.urls import reverse
from django.utils.translation import gettext_lazy as _
from drf_spectacular.utils import extend_schema
from rest_framework import serializers
from rest_framework.decorators import action
from rest_framework.request import Request
from rest_framework.response import Response

from core import clock
from core.access import Open, Right
from core.notifications import Notification
from core.web.columns import badge
from core.web.pages import ListPage, UserView
from core.web.viewsets import ListApi


def mark_read(notifications: Any) -> None:
    notifications.filter(read_at=None).update(read_at=clock.now())


class InboxTable(tables.Table):
    at = tables.Column(_("Time"))
    text = tables.Column(
        _("Message"),
        orderable=False,
        attrs={"td": {"class": "wrap"}},
        linkify=lambda record: reverse("notification", args=[record.pk]),
    )
    read_at = tables.Column(_("Status"), empty_values=())

    def render_read_at(self, value: Any) -> str:
        return "" if value else badge("pending", _("New"))


class Inbox(ListPage):
    access = Open.TO_USERS
    template_name = "users/inbox.html"
    title = _("Inbox")
    empty_text = _("You have no notification.")
    queryset = Notification.objects.all()
    table_class = InboxTable
    current_by = ("at", "read_at")
    still_open = Q(read_at=None)

    def post(self, request: HttpRequest) -> HttpResponse:
        mark_read(self.visible())
        return redirect("inbox")


class OpenNotification(UserView):
    access = Open.TO_USERS
    queryset = Notification.objects.all()

    def get(self, request: HttpRequest, pk: int) -> HttpResponse:
        mark_read(self.visible().filter(pk=pk))
        return redirect(self.get_object().path or "inbox")


class NotificationSerializer(serializers.ModelSerializer):
    text = serializers.CharField()

    class Meta:
        model = Notification
        fields = ["id", "at", "text", "path", "read_at"]


class NotificationApi(ListApi):
    """The user's inbox."""

    access = Right.READ
    queryset = Notification.objects.all()
    serializer_class = NotificationSerializer

    @extend_schema(request=None, responses={204: None})
    @action(detail=False, methods=["post"])
    def read(self, request: Request) -> Response:
        """Mark them all as read."""
        mark_read(self.get_queryset())
        return Response(status=204)
