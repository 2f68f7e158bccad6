"""What a segment says about fees."""

from collections.abc import Iterable

from clearing.trades.answers import FeeDue
from core.registry import Registry
from guarantees.basis import Basis
from guarantees.segments import GuaranteedSegment


class ChargingSegment(GuaranteedSegment):
    maintenance_prefix = ""  # of its monthly fee's parameters; segments with the same one share that fee

    def fees(self, basis: Basis) -> Iterable[FeeDue]:
        """Those of the day that is closing, besides its products'."""
        return ()


SEGMENTS = Registry[ChargingSegment]("CRCC_SEGMENTS")
