"""The test that a trade passes, for any other act that moves risk."""

from collections.abc import Iterator
from contextlib import contextmanager

from django.db import transaction
from django.utils.translation import gettext as _

from guarantees import exposures
from guarantees.limits import restrictions
from guarantees.limits.rules import breaks_limit
from guarantees.limits.standing import standings


@contextmanager
def within_limits(article: str, exempt: int | None = None) -> Iterator[None]:
    """Undoes and refuses what the block did, if it takes an LRI past 100% or adds risk where that is restricted.

    `exempt` is a defaulter whose portfolio the clearing house is managing. The caller holds `Lock.BOOKS`.
    """
    before = standings(exposures.refresh())
    in_force = restrictions.in_force()
    waived = restrictions.under(exempt, in_force) if exempt else []
    margins = [(each, each.margin()) for each in in_force if each not in waived]
    with transaction.atomic():
        yield
        exposures.refresh()
        use = exposures.lri_use()
        for restriction, margin in margins:
            standing = None if restriction.account else before.get(restriction.member)
            uncovers_more = standing is not None and use.get(restriction.member, 0) > standing.lri.use
            if uncovers_more or restriction.margin() > margin:
                raise restriction.refusal()
        for pk, (member, lri, _lmc) in before.items():
            if pk != exempt and breaks_limit(lri.use, use.get(pk, 0), lri.limit.total):
                message = _("This would take %(member)s above its intraday limit (LRI).") % {"member": member.code}
                raise restrictions.OverLimit(message, article)
