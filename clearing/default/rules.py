"""The order in which a default's loss is borne (art. 1.7.2.10)."""

from collections.abc import Iterable, Mapping
from typing import NamedTuple

from core.money import share_out


class Borne(NamedTuple):
    layer: int
    who: str
    available: int
    amount: int


def waterfall(loss: int, layers: Iterable[tuple[int, Mapping[str, int]]]) -> tuple[list[Borne], int]:
    """Each layer is used up before the next, pro rata among those in it. Also returns what none covers."""
    borne = []
    for layer, resources in layers:
        available = sum(resources.values())
        taken = min(max(loss, 0), available)
        shares = share_out(taken, list(resources.values())) if taken else [0] * len(resources)
        borne += [Borne(layer, *each, share) for each, share in zip(resources.items(), shares, strict=True)]
        loss -= taken
    return borne, max(loss, 0)
