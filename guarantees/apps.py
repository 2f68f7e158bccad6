from django.apps import AppConfig
from django.utils.translation import gettext_lazy as _


class GuaranteesConfig(AppConfig):
    name = "guarantees"
    verbose_name = _("Guarantees")

    def ready(self) -> None:
        from accounts.sas.life_cycle import LEFTOVERS
        from guarantees.collateral.holdings import collateral_left

        LEFTOVERS.append(collateral_left)
