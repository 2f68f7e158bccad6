"""The order in which a default's loss is borne, and in which what is recovered goes back (art. 1.7.2.10)."""

from collections.abc import Container, Iterable, Mapping, Sequence
from typing import NamedTuple

from core.money import share_out

HOUSE = ""  # in a layer, the clearing house
# The layers that a recovery repays, in order. The article leaves out the general fund, which we put last.
REPAID = ((8,), (7,), (5, 6), (4,), (10,), (9,))


class Borne(NamedTuple):
    layer: int
    who: str
    available: int
    amount: int
    segment: str = ""


class Defaulter(NamedTuple):
    """What stands behind the member itself."""

    code: str
    position_guarantees: Mapping[str, int]  # of its own accounts, by segment
    guarantees: int  # individual and extraordinary
    letters: Mapping[str, int]  # by issuer
    contributions: Mapping[str, int]  # by segment
    fund_excess: int = 0  # posted beyond its contributions


class SegmentFund(NamedTuple):
    """What serves one segment and no other. The mappings are by member."""

    dedicated: int
    posted: Mapping[str, int]
    replenishment: Mapping[str, int]
    required: Mapping[str, int]
    general_fund: int = 0


def waterfall(loss: int, layers: Iterable[tuple[int, Mapping[str, int]]]) -> tuple[list[Borne], int]:
    """Each layer is used up before the next, pro rata among those in it. Also returns what none covers."""
    borne = []
    for layer, resources in layers:
        available = sum(resources.values())
        taken = min(max(loss, 0), available)
        borne += [Borne(layer, who, resources[who], share) for who, share in pro_rata(taken, resources).items()]
        loss -= taken
    return borne, max(loss, 0)


def pro_rata(total: int, weights: Mapping[str, int]) -> dict[str, int]:
    shares = share_out(total, list(weights.values())) if total else [0] * len(weights)
    return dict(zip(weights, shares, strict=True))


def set_off(results: Mapping[str, int]) -> dict[str, int]:
    """Each segment's loss once the defaulter's own gains in the others are set against it, pro rata."""
    losses = {segment: max(0, loss) for segment, loss in results.items()}
    return pro_rata(max(0, sum(results.values())), losses)


class _Run:
    """The waterfalls of all the segments, a layer at a time."""

    def __init__(self, losses: Mapping[str, int]) -> None:
        self.losses = {segment: loss for segment, loss in losses.items() if loss} or dict(losses)
        self.left = dict(self.losses)
        self.borne: list[Borne] = []

    def use(self, layer: int, segment: str, resources: Mapping[str, int]) -> None:
        rows, self.left[segment] = waterfall(self.left[segment], [(layer, resources)])
        self.borne += [row._replace(segment=segment) for row in rows]

    def allot(self, amount: int, needs: Mapping[str, int]) -> dict[str, int]:
        """What serves several segments goes to them in proportion to what each still lacks (our reading)."""
        weights = needs if any(needs.values()) else {segment: max(self.losses[segment], 1) for segment in needs}
        return pro_rata(amount, weights) if needs else {}

    def share(
        self, layer: int, resources: Mapping[str, int], members: Mapping[str, Container[str]] | None = None
    ) -> None:
        """With `members`, each one's resource serves only the segments that it is in."""
        allotted = {}
        for who, amount in resources.items():
            needs = {code: left for code, left in self.left.items() if members is None or who in members[code]}
            allotted[who] = self.allot(amount, needs)
        for segment in self.left:
            self.use(layer, segment, {who: parts[segment] for who, parts in allotted.items() if segment in parts})

    def use_the_rest_of(self, defaulter: Defaulter) -> None:
        """Layer 3: the segment's own contribution, and then whatever else the defaulter has posted."""
        own = {segment: min(left, defaulter.contributions.get(segment, 0)) for segment, left in self.left.items()}
        needs = {segment: left - own[segment] for segment, left in self.left.items()}
        spare = sum(defaulter.contributions.values()) + defaulter.fund_excess - sum(own.values())
        used = sum(row.amount for row in self.borne if row.layer == 1)
        unused_margin = sum(defaulter.position_guarantees.values()) - used
        spare += min(unused_margin, max(0, sum(needs.values()) - spare))
        for segment, more in self.allot(spare, needs).items():
            self.use(3, segment, {defaulter.code: own[segment] + more})


def waterfalls(
    losses: Mapping[str, int],
    defaulter: Defaulter,
    funds: Mapping[str, SegmentFund],
    voluntary: Mapping[str, int],
    house_equity: int,
) -> tuple[list[Borne], dict[str, int]]:
    """Who bears each segment's loss, and what none covers. No member bears a loss of a segment that it is not in."""
    run = _Run(losses)
    for segment in run.losses:
        run.use(1, segment, {defaulter.code: defaulter.position_guarantees.get(segment, 0)})
    run.share(2, {defaulter.code: defaulter.guarantees})
    run.share(2, defaulter.letters)
    run.use_the_rest_of(defaulter)
    for segment in run.losses:
        fund = funds[segment]
        run.use(4, segment, {HOUSE: fund.dedicated})
        run.use(5, segment, fund.posted)
        run.use(6, segment, fund.replenishment)
        run.use(7, segment, fund.required)
    run.share(8, voluntary, members={segment: funds[segment].required for segment in run.losses})
    for segment in run.losses:
        run.use(9, segment, {HOUSE: funds[segment].general_fund})
    run.share(10, {HOUSE: house_equity})
    return sorted(run.borne, key=lambda row: row.layer), run.left


class Owed(NamedTuple):
    """What one member, or the clearing house, bore in one layer of one segment; or its part of a recovery."""

    segment: str
    layer: int
    who: str
    amount: int


def repayments(recovered: int, owed: Sequence[Owed]) -> list[Owed]:
    """Segments share it by what each is owed (our reading). In each, a rank is repaid pro rata before the next."""
    by_segment: dict[str, int] = {}
    for each in owed:
        by_segment[each.segment] = by_segment.get(each.segment, 0) + each.amount
    repaid = []
    for segment, left in pro_rata(recovered, by_segment).items():
        for layers in REPAID:
            rank = [each for each in owed if each.segment == segment and each.layer in layers]
            if paid := min(left, sum(each.amount for each in rank)):
                shares = share_out(paid, [each.amount for each in rank])
                repaid += [each._replace(amount=share) for each, share in zip(rank, shares, strict=True) if share]
                left -= paid
    return repaid
