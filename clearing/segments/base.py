"""A segment is a subclass of `Segment` that `CRCC_SEGMENTS` lists."""

from collections.abc import Iterable
from datetime import date, datetime

from clearing.default.positions import Positions
from clearing.fees.segments import ChargingSegment
from clearing.segments.jobs import Job
from clearing.trades.portfolios import Portfolio, PortfolioSegment
from core.incidents.setbacks import Setback
from core.registry import Registry


class Segment(PortfolioSegment, ChargingSegment):
    portfolio: Portfolio = Positions()
    jobs: tuple[Job, ...] = ()  # in their order; the first says which job it `follows`

    def gaps(self, day: date) -> Iterable[tuple[str, Setback]]:
        """What its jobs would lack at the close of `day`, besides instruments' prices. Each has a name."""
        return ()

    def entered_since(self, day: date, moment: datetime) -> Iterable[tuple[str, str]]:
        """What that close would have used, besides prices and parameters, had it not come after `moment`."""
        return ()


SEGMENTS = Registry[Segment]("CRCC_SEGMENTS")
