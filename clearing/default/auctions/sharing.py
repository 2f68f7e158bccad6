"""Shares what reaches a segment's fund by lot, in place of the plain pro rata (art. 5.8.3.5(6))."""

from collections.abc import Container, Sequence
from typing import Any

from clearing.default.auctions import rules
from clearing.default.auctions.models import Lot
from clearing.default.rules import Borne

DEDICATED, CONTRIBUTIONS = 4, 5  # the waterfall's layers that are levels 2 and 3; those before them are level 1


def share_by_lot(borne: list[Borne], segment: str, loss: int, lots: Sequence[Lot]) -> dict[str, Any]:
    """Changes `borne`, and returns how. Each layer's total stays: only who pays level 3 depends on the lots.

    What the segment lost outside its lots, less what clients' collateral covered, goes to them by risk (our reading).
    """
    rows = [row for row in borne if row.segment == segment]
    levels = rules.Levels(
        first=sum(row.available for row in rows if row.layer < DEDICATED),
        second=sum(row.available for row in rows if row.layer == DEDICATED),
        third={row.who: row.available for row in rows if row.layer == CONTRIBUTIONS},
    )
    costs = [-(lot.price or 0) for lot in lots]
    others = rules.by_risk(loss - sum(costs), [lot.risk for lot in lots])
    losses = [cost + other for cost, other in zip(costs, others, strict=True)]
    sharing = rules.share_losses(levels, [lot.risks for lot in lots], losses)
    for place, row in enumerate(borne):
        if (row.segment, row.layer) == (segment, CONTRIBUTIONS):
            borne[place] = row._replace(amount=sharing.paid_by(row.who))
    told = [
        {
            "lot": lot.name,
            "risk": lot.risk,
            "cost": cost,
            "other": each.loss - cost,
            "loss": each.loss,
            "assigned": each.assigned._asdict(),
            "used": rules.Levels(each.first, each.second, each.third)._asdict(),
        }
        for lot, cost, each in zip(lots, costs, sharing.lots, strict=True)
    ]
    return {"lots": told, "pooled": sharing.pooled}


def levels_for(codes: Container[str], levels: dict[str, Any]) -> dict[str, Any]:
    """Level 3 in all, and of the members that the reader may see."""
    third = levels["third"]
    return levels | {"third": sum(third.values()), "members": {who: third[who] for who in third if who in codes}}


def sharing_for(codes: Container[str], sharing: dict[str, Any] | None) -> dict[str, Any] | None:
    if sharing is None:
        return None
    lots = []
    for lot in sharing["lots"]:
        assigned, used = levels_for(codes, lot["assigned"]), levels_for(codes, lot["used"])
        own = assigned.pop("members")
        parts = [{"who": who, "assigned": own[who], "used": amount} for who, amount in used.pop("members").items()]
        lots.append(lot | {"assigned": assigned, "used": used, "parts": parts})
    pooled = sharing["pooled"]
    seen = [{"who": who, "used": amount} for who, amount in pooled.items() if amount and who in codes]
    return {"lots": lots, "pooled": sum(pooled.values()), "pooled_parts": seen}
