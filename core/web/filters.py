"""Filters shared by pages and the API."""

from typing import Any

import django_filters
from django.utils.translation import gettext_lazy as _

from core.web.forms import DateInput


class DayFilter(django_filters.DateFilter):
    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, widget=DateInput(), input_formats=["%Y-%m-%d"], **kwargs)


class CodeFilter(django_filters.CharFilter):
    """Codes are stored in capitals and typed any way."""

    def filter(self, queryset: Any, value: str) -> Any:
        return super().filter(queryset, (value or "").strip().upper())


class OneOf(django_filters.ChoiceFilter):
    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, empty_label=_("All"), **kwargs)
