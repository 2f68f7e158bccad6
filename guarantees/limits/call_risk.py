from collections import defaultdict

from guarantees.basis import Basis
from guarantees.margin.book import Margined


class CallRisk:
    """The risk that uses the LMC: what a price move the size of the trigger would add to the margin (art. 1.6.6.5).

    Margin is convex in the move, so of the article's scenarios only the two extreme ones can be the worst.
    """

    def __init__(self, basis: Basis) -> None:
        self.scenarios = {"down": basis.stressed(-1), "up": basis.stressed(+1)}
        self.totals: dict[int, dict[str, int]] = defaultdict(lambda: dict.fromkeys(self.scenarios, 0))

    def add(self, margined: Margined, required: int) -> None:
        for name, terms in self.scenarios.items():
            self.totals[margined.clearing_member][name] += max(0, margined.book.margin(terms) - required)

    def of(self, clearing_member: int) -> int:
        return max(self.totals[clearing_member].values())
