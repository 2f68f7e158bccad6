"""Base classes that keep the admin on the services' path."""

from collections.abc import Callable
from typing import Any

from django import forms
from django.contrib import admin, messages
from django.http import HttpRequest, HttpResponse
from django.utils.text import capfirst

from core import formats
from core.approvals.services import AwaitingApproval
from core.refusals import Refusal, Text
from core.web.errors import refusal_response
from core.web.forms import add_refusal


class OperatorAdmin(admin.ModelAdmin):
    """Every operator sees everything; nothing is written unless a subclass says how."""

    show_full_result_count = False
    list_per_page = 50

    def has_module_permission(self, request: HttpRequest) -> bool:
        return self.admin_site.has_permission(request)

    def has_view_permission(self, request: HttpRequest, obj: Any = None) -> bool:
        return self.admin_site.has_permission(request)

    def has_add_permission(self, request: HttpRequest) -> bool:
        return False

    def has_change_permission(self, request: HttpRequest, obj: Any = None) -> bool:
        return False

    def has_delete_permission(self, request: HttpRequest, obj: Any = None) -> bool:
        return False

    def changelist_view(self, request: HttpRequest, extra_context: dict[str, Any] | None = None) -> HttpResponse:
        return super().changelist_view(
            request, {"title": capfirst(self.opts.verbose_name_plural), **(extra_context or {})}
        )

    def for_each(self, request: HttpRequest, rows: Any, act: Callable[[Any], Any], done: Text) -> None:
        """Run an action's service on each chosen row; one refusal does not stop the rest."""
        for row in rows:
            try:
                act(row)
            except Refusal as refusal:
                self.message_user(
                    request, f"{row}: {refusal}", messages.WARNING if refusal.status == 202 else messages.ERROR
                )
            else:
                self.message_user(request, f"{row}: {done}", messages.SUCCESS)


class ServiceAdmin(OperatorAdmin):
    """Adds, and changes if `editable`, through `submit`. A refusal appears in the form, which keeps its input."""

    editable = False

    def submit(self, actor: Any, row: Any, form: forms.ModelForm) -> None:
        raise NotImplementedError

    def has_add_permission(self, request: HttpRequest) -> bool:
        return self._may_act(request)

    def has_change_permission(self, request: HttpRequest, obj: Any = None) -> bool:
        return self.editable and self._may_act(request)

    def _may_act(self, request: Any) -> bool:
        return self.has_view_permission(request) and bool(request.user.duties)

    def get_form(self, request: HttpRequest, obj: Any = None, change: bool = False, **kwargs: Any) -> Any:
        base: Any = super().get_form(request, obj, change, **kwargs)
        submit = self.submit

        class SubmittingForm(base):
            def full_clean(self) -> None:
                super().full_clean()
                if self.is_bound and not self._errors:
                    try:
                        submit(request.user, self.instance, self)
                    except AwaitingApproval as awaiting:
                        self.instance.awaiting = awaiting
                    except Refusal as refusal:
                        add_refusal(self, refusal)

        return SubmittingForm

    def save_model(self, request: HttpRequest, obj: Any, form: Any, change: Any) -> None:
        """The form has already submitted the row."""

    def log_addition(self, request: HttpRequest, obj: Any, message: Any) -> Any:
        return super().log_addition(request, obj, message) if obj.pk else None

    def response_add(self, request: HttpRequest, obj: Any, post_url_continue: str | None = None) -> HttpResponse:
        if awaiting := getattr(obj, "awaiting", None):
            return refusal_response(request, awaiting)
        return super().response_add(request, obj, post_url_continue)

    def response_change(self, request: HttpRequest, obj: Any) -> HttpResponse:
        if awaiting := getattr(obj, "awaiting", None):
            return refusal_response(request, awaiting)
        return super().response_change(request, obj)


def figure(field: str, label: Text, write: Callable[[Any], str] = formats.number) -> Callable[[Any], str]:
    """A list column with explicit thousands separators."""

    @admin.display(description=label, ordering=field)
    def column(row: Any) -> str:
        value = getattr(row, field)
        return "" if value is None else write(value)

    column.__name__ = "figure"
    return column
