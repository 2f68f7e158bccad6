"""A segment is a subclass of `Segment` that `CRCC_SEGMENTS` lists."""

from clearing.default.positions import Positions
from clearing.segments.jobs import Job
from clearing.trades.portfolios import Portfolio, PortfolioSegment
from core.registry import Registry


class Segment(PortfolioSegment):
    portfolio: Portfolio = Positions()
    jobs: tuple[Job, ...] = ()  # in their order; the first says which job it `follows`


SEGMENTS = Registry[Segment]("CRCC_SEGMENTS")
