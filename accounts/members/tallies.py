from typing import Any

from django.db.models import QuerySet, Sum

from accounts.members.models import Member


def tallied_cash(tallies: QuerySet[Any], filters: Any) -> int | None:
    """A list's total from its tallies by member and settlement date, unless it is narrowed in any other way."""
    user = filters.request.user
    chosen = {name: value for name, value in filters.form.cleaned_data.items() if value not in (None, "")}
    if user.agent or chosen.keys() - {"member", "settlement_date"}:
        return None
    members = Member.objects.visible_to(user)
    if code := chosen.pop("member", ""):
        members = members.filter(code=code.upper())
    return int(tallies.filter(member__in=members, **chosen).aggregate(total=Sum("cash", default=0))["total"])
