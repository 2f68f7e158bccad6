"""A segment is a subclass of `Segment` that `CRCC_SEGMENTS` lists."""

from clearing.segments.jobs import Job
from core.registry import Registry
from guarantees.segments import GuaranteedSegment


class Segment(GuaranteedSegment):
    jobs: tuple[Job, ...] = ()  # in their order; the first says which job it `follows`


SEGMENTS = Registry[Segment]("CRCC_SEGMENTS")
