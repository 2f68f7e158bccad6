"""The code of a collective fund's administrator (art. 4.4.6.4). The exchange keeps those codes, so we check by use."""

from collections.abc import Iterable

from django.utils.translation import gettext as _

from accounts.models import Holder
from clearing.packages.models import Package, PackageItem
from core.refusals import Refusal

ARTICLE = "4.4.6.4"


def known_codes(member_id: int, holders: Iterable[Holder | None]) -> set[str]:
    """For each administrator's NIT, the code of the member's last package that an agent admitted."""
    numbers = {each.document_number for each in holders if each and each.person_type == Holder.PersonType.FUND}
    admitted = PackageItem.objects.filter(
        package__member=member_id,
        package__state=Package.State.ADMITTED,
        is_active=True,
        account__holder__person_type=Holder.PersonType.FUND,
        account__holder__document_number__in=numbers,
    )
    nit = "account__holder__document_number"
    latest = admitted.order_by(nit, "-package_id").distinct(nit)
    return {code.upper() for code in latest.values_list("package__fund_administrator", flat=True) if code}


def check_code(code: str, member_id: int, funds: Iterable[Holder | None], *, is_new: bool) -> None:
    if not code:
        message = _("For a collective fund, give the code of its administrator.")
        raise Refusal("administrator_missing", message, ARTICLE, field="fund_administrator")
    if not is_new and (others := known_codes(member_id, funds) - {code.upper()}):
        message = _("These funds were last admitted under the code %(codes)s. Correct it, or say that it has changed.")
        facts = {"codes": ", ".join(sorted(others))}
        raise Refusal("administrator_differs", message % facts, ARTICLE, field="fund_administrator")
