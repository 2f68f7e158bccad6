from typing import Any

from django.apps import AppConfig
from django.db.models.signals import post_migrate
from django.utils.translation import gettext_lazy as _


class GuaranteesConfig(AppConfig):
    name = "guarantees"
    verbose_name = _("Guarantees")

    def ready(self) -> None:
        from accounts.sas.life_cycle import LEFTOVERS
        from guarantees.collateral.holdings import collateral_left
        from guarantees.limits import restrictions, unmargined
        from guarantees.risk_tables import instruments
        from guarantees.swaps.calls import call_variation
        from market import listing
        from market.curves.services import WHEN_INTRADAY
        from market.door.tolerances import GROUP_FLUCTUATIONS

        GROUP_FLUCTUATIONS.append(instruments.group_fluctuations)
        listing.GROUP_CHECKS.append(instruments.check_group)
        listing.BOND_CHECKS.append(instruments.check_bond_group)
        listing.USES.append(instruments.is_posted_or_underlies)
        listing.FIGURES.append(instruments.margins_and_collateral)
        restrictions.SOURCES.append(unmargined.unmargined_accounts)
        WHEN_INTRADAY.append(call_variation)
        LEFTOVERS.append(collateral_left)
        post_migrate.connect(_install_shipped_tables, sender=self)


def _install_shipped_tables(**_kwargs: Any) -> None:
    from core.database import is_migrated
    from guarantees.bonds.reference import install_shipped_groups
    from guarantees.derivatives.reference import install_shipped_tables

    if is_migrated("guarantees"):
        install_shipped_tables()
        install_shipped_groups()
