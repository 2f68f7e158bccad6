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
        for each in self.filters.values():  # the API's schema leaves its field on a filter, with everyone's choices
            vars(each).pop("_field", None)
        user = getattr(self.request, "user", None)
        if user is not None and user.is_authenticated:
            codes = sorted(user.visible_member_codes)
            choices = [("", _("All")), *((code, code) for code in codes)]
            self.filters["member"].extra["widget"] = forms.Select(choices=choices) if codes[1:] else forms.HiddenInput()

    def for_own_member(self) -> "MemberFilterSet | None":
        """The same filters narrowed to the user's firm, if they now take in other members too."""
        user = self.request.user
        if not user.member or self.data.get("member") or len(user.visible_member_codes) < 2:
            return None
        data = self.data.copy()
        data["member"] = user.member.code
        return type(self)(data, self.queryset, request=self.request)

    def of_member(self, rows: Any, name: str, code: str) -> Any:
        return rows.filter(**{self.member_field: code.upper()})
