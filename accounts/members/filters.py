from typing import Any

import django_filters
from django import forms
from django.utils.translation import gettext_lazy as _


class MemberFilterSet(django_filters.FilterSet):
    """Offers a choice of member only to those who see more than one."""

    member_field = "member__code"
    member = django_filters.CharFilter(label=_("Member"), method="of_member")

    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        user = getattr(self.request, "user", None)
        if user is not None and user.is_authenticated:
            codes = sorted(user.visible_member_codes)
            choices = [("", _("All")), *((code, code) for code in codes)]
            self.filters["member"].extra["widget"] = forms.Select(choices=choices) if codes[1:] else forms.HiddenInput()

    def of_member(self, rows: Any, name: str, code: str) -> Any:
        return rows.filter(**{self.member_field: code.upper()})
