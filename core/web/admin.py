"""Base classes that keep the admin on the services' path."""

from collections.abc import Callable
from typing import Any

from django import forms
from django.contrib import admin, messages
from django.contrib.admin.helpers import ACTION_CHECKBOX_NAME
from django.contrib.admin.utils import unquote
from django.http import HttpRequest, HttpResponse
from django.utils.text import capfirst
from django.utils.translation import gettext

from core import formats
from core.approvals.services import AwaitingApproval
from core.refusals import Refusal, Text
from core.web.errors import refusal_response
from core.web.forms import add_refusal
from core.words.codes import retold


class OperatorAdmin(admin.ModelAdmin):
    """Every operator sees everything; nothing is written unless a subclass says how."""

    show_full_result_count = False
    list_per_page = 50
    change_form_template = "admin/record.html"
    object_history_template = "admin/record_history.html"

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

    def render_change_form(self, request: HttpRequest, context: dict[str, Any], *args: Any, **kwargs: Any) -> Any:
        if context.get("subtitle"):
            context["subtitle"] = self.title_of(context["original"])
        return super().render_change_form(request, context, *args, **kwargs)

    def history_view(self, request: HttpRequest, object_id: str, extra_context: Any = None) -> HttpResponse:
        row = self.get_object(request, unquote(object_id))
        titles = {"title": gettext("History"), "subtitle": self.title_of(row) if row else None}
        return super().history_view(request, object_id, {**titles, **(extra_context or {})})

    def get_form(self, request: HttpRequest, obj: Any = None, change: bool = False, **kwargs: Any) -> Any:
        """A field's help that is not translated is a note for programmers."""
        notes = {field.name: "" for field in self.opts.fields if isinstance(field.help_text, str)}
        stated = getattr(getattr(self.form, "Meta", None), "help_texts", {})
        return super().get_form(request, obj, change, **{"help_texts": notes | stated, **kwargs})

    def title_of(self, row: Any) -> str:
        return retold(str(row))

    def action_checkbox(self, obj: Any) -> Any:
        label = f"{gettext('Select')}: {self.title_of(obj)}"
        box = forms.CheckboxInput({"class": "action-select", "aria-label": label}, lambda _value: False)
        return box.render(ACTION_CHECKBOX_NAME, str(obj.pk))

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


def worded(field: str, label: Text, say: Callable[[Any], str]) -> Callable[[Any], str]:
    """A column or a fact that is stored as a code."""

    @admin.display(description=label, ordering=field)
    def column(row: Any) -> str:
        return say(getattr(row, field))

    column.__name__ = f"{field}_in_words"
    return column


def figure(field: str, label: Text, write: Callable[[Any], str] = formats.number) -> Callable[[Any], str]:
    """A list column with explicit thousands separators."""

    @admin.display(description=label, ordering=field)
    def column(row: Any) -> str:
        value = getattr(row, field)
        return "" if value is None else write(value)

    column.__name__ = "figure"
    return column
