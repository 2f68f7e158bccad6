"""Form fields that read what people type, and refusals shown on forms."""

from datetime import date
from typing import Any

from django import forms
from django.core.files.uploadedfile import UploadedFile
from django.db import models
from django.utils.translation import gettext_lazy as _

from core.refusals import Refusal
from core.tables import source
from core.tables.columns import Number
from core.tables.reader import UPLOAD_LIMITS
from core.tables.values import BadValue, Style


def add_refusal(form: forms.BaseForm, refusal: Refusal) -> None:
    form.add_error(refusal.field if refusal.field in form.fields else None, str(refusal))


class DateInput(forms.DateInput):
    input_type = "date"

    def format_value(self, value: Any) -> Any:
        return value.isoformat() if isinstance(value, date) else value


class NumberField(forms.CharField):
    """Takes `1.234.567` and `1,234,567` alike, and refuses a number that reads two ways."""

    def __init__(self, *, decimals: int = 0, below: int = 10**15, allow_zero: bool = False, **kwargs: Any) -> None:
        attrs = {"inputmode": "decimal" if decimals else "numeric", "class": "figure", "autocomplete": "off"}
        super().__init__(widget=forms.TextInput(attrs), **kwargs)
        self.column = Number("", decimals=decimals, below=below, allow_zero=allow_zero, required=False)

    def to_python(self, value: Any) -> Any:
        # Whole quantities have no decimals, so a lone separator before three digits groups thousands.
        style = Style() if self.column.decimals else Style(decimal_mark="," if "." in str(value) else ".")
        try:
            return self.column.read(value, style)
        except BadValue as error:
            raise forms.ValidationError(str(error)) from error


class TableUploadForm(forms.Form):
    file = forms.FileField(
        label=_("CSV file or workbook"),
        widget=forms.FileInput({"accept": ",".join((*source.SUFFIXES, ".txt", ".tsv"))}),
    )
    decimal_mark = forms.ChoiceField(
        label=_("Decimal mark"),
        required=False,
        choices=[("", _("Tell from the file")), ("comma", _("Comma: 1.234,56")), ("point", _("Point: 1,234.56"))],
    )
    date_order = forms.ChoiceField(
        label=_("Dates"),
        required=False,
        choices=[
            ("", _("Tell from the file")),
            ("day_first", _("Day first: 31/12/2026")),
            ("month_first", _("Month first: 12/31/2026")),
        ],
    )
    hidden_rows = forms.ChoiceField(
        label=_("Hidden or filtered rows"),
        required=False,
        choices=[("", _("Ask me if there are any")), ("skip", _("Skip them")), ("read", _("Read them"))],
    )


def stated_style(choices: dict[str, Any]) -> Style:
    return Style(
        decimal_mark={"comma": ",", "point": "."}.get(choices.get("decimal_mark") or ""),
        day_first={"day_first": True, "month_first": False}.get(choices.get("date_order") or ""),
        hidden_rows=choices.get("hidden_rows") or None,
    )


def uploaded_content(file: UploadedFile, limits: source.Limits = UPLOAD_LIMITS) -> bytes:
    source.check_size(file.size or 0, limits)
    return file.read()


def form_for(model: type[models.Model], *names: str, **extra: forms.Field) -> type[forms.Form]:
    """A plain form with some of a model's fields. The service, not the form, checks and saves the row."""
    usual = forms.fields_for_model(model, [name for name in names if name not in extra])
    fields = {name: extra.pop(name, None) or usual[name] for name in names}
    return type(f"{model.__name__}Form", (forms.Form,), fields | extra)
