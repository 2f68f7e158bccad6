"""The most that trades can add to a margin, known without reading any position.

A clearing member that stays short of its LRI's call even so has its trades accepted as the exact check would.
"""

from collections import defaultdict
from collections.abc import Iterable, Mapping

from django.db.models import Max

from accounts.positions.book import Deal
from core.database import array, query
from core.recall import until_changed
from guarantees.basis import Basis
from guarantees.margin.models import LargePosition
from guarantees.margin.rules import ZERO, most_per_share

UNKNOWN = 10**30  # above any limit


@until_changed
def _by_instrument(basis: Basis) -> dict[int, tuple[int, int]]:
    """For one unit bought, and one sold."""
    large = LargePosition.objects.filter(found_on=basis.previous_day)
    rises = dict(large.values_list("instrument").annotate(Max("rise")))
    return {
        pk: most
        for pk, instrument in basis.instruments.items()
        if not instrument.expiry and (most := most_per_share(pk, basis.terms, rises.get(pk, ZERO)))
    }


def by_account(basis: Basis, deals: Iterable[Deal]) -> dict[int, int]:
    """A side that lowers the margin counts as nothing, so the ceiling holds at every point of the batch."""
    per_share, unknown = _by_instrument(basis), (UNKNOWN, UNKNOWN)
    ceilings: dict[int, int] = defaultdict(int)
    for buyer, seller, instrument, _due, quantity, amount in deals:
        buying, selling = per_share.get(instrument, unknown)
        buying, selling = quantity * buying + amount, quantity * selling - amount
        ceilings[buyer] += buying if buying > 0 else 0
        ceilings[seller] += selling if selling > 0 else 0
    return ceilings


def by_clearing_member(ceilings: Mapping[int, int], behind: Iterable[int]) -> dict[int, int]:
    """The most that each LRI's use can rise. Free collateral absorbs it, except where the exposures are `behind`."""
    if not ceilings:
        return {}
    rows = query(
        """SELECT r.clearer, sum(greatest(0, r.rise - CASE WHEN r.clearer = ANY(%s::bigint[]) THEN 0
                                                           ELSE greatest(0, e.collateral - e.required) END))
           FROM (SELECT coalesce(a.omnibus_id, a.id) AS account, coalesce(m.clearing_member_id, m.id) AS clearer,
                        sum(c.rise) AS rise
                 FROM unnest(%s::bigint[], %s::numeric[]) AS c (account, rise)
                 JOIN accounts_account a ON a.id = c.account JOIN accounts_member m ON m.id = a.member_id
                 GROUP BY 1, 2) r
           LEFT JOIN guarantees_exposure e ON e.account_id = r.account GROUP BY 1""",
        [array(behind), array(ceilings), array(ceilings.values())],
    )
    return {clearer: int(rise) for clearer, rise in rows}


def accounts_under(clearing_members: Iterable[int], accounts: Iterable[int]) -> list[int]:
    rows = query(
        """SELECT a.id FROM accounts_account a JOIN accounts_member m ON m.id = a.member_id
           WHERE coalesce(m.clearing_member_id, m.id) = ANY(%s::bigint[]) AND a.id = ANY(%s::bigint[])""",
        [array(clearing_members), array(accounts)],
    )
    return [pk for (pk,) in rows]
