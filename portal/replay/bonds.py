"""A replay's groups of bonds, and the offsets between them."""

from typing import Any

from core.database import save_valid
from core.refusals import Refusal
from core.tables.columns import Code, Number
from guarantees.bonds.reference import groups_in_force
from guarantees.models import BondGroup, BondOffset
from market.shipped import ALWAYS
from portal.replay.extension import Extension
from portal.replay.loading import Loader, each_row
from portal.replay.scenario import FILES


class BondFiles(Extension):
    files = {
        "bond_groups": (
            Code("group", ("grupo",), longest=20),
            Number("fluctuation", ("fluctuación",), decimals=10, allow_zero=True),
            Number("credit", ("crédito",), decimals=10, allow_zero=True),
        ),
        "bond_offsets": FILES["offsets"],
    }

    def load(self, loader: Loader) -> None:
        each_row("bond_groups", self.scenario["bond_groups"], _group)
        if "bond_offsets" in self.scenario.tables:
            shipped = BondOffset.objects.values(
                "priority", "effective_from", "group_a", "group_b", "delta_a", "delta_b"
            )
            BondOffset.objects.bulk_create(BondOffset(credit=0, source="bond_offsets.csv", **row) for row in shipped)
        each_row("bond_offsets", self.scenario["bond_offsets"], _offset)
        bonds = [row for row in self.scenario["instruments"] if loader.instruments[row.values["symbol"]].bond]
        each_row("instruments", bonds, _check_group)


def _group(group: str, **figures: Any) -> None:
    save_valid(BondGroup(code=group, effective_from=ALWAYS, source="bond_groups.csv", **figures))


def _offset(**terms: Any) -> None:
    save_valid(BondOffset(effective_from=ALWAYS, source="bond_offsets.csv", **terms))


def _check_group(group: str, **_terms: Any) -> None:
    if group and group not in groups_in_force(ALWAYS):
        raise Refusal("unknown", f"Nothing is defined as {group}.", field="group")
