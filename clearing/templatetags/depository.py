"""Labels that say what is simulated: whatever does not go through the file adapter to a real counterpart."""

import os
from functools import cache
from pathlib import Path

from django import template
from django.utils.translation import gettext as _

from clearing.depository import files, folders
from core.money import PESO
from guarantees.collateral.models import RequestStep

register = template.Library()


def _is_linked() -> bool:
    root = files.folder()
    return root is not None and not _has_stand_in(root)


@cache  # no page may wait for a share more than once
def _has_stand_in(root: Path) -> bool:
    return os.path.exists(root / folders.SIMULATED)  # noqa: PTH110 (it never raises)


@register.simple_tag
def disclaimer() -> str:
    if _is_linked() and files.is_full():
        return _(
            "An independent implementation of the Circular Única, not affiliated with the CRCC. "
            "Securities and cash move through ISO 20022 files."
        )
    if _is_linked():
        return _(
            "An independent implementation of the Circular Única, not affiliated with the CRCC. "
            "Securities move through ISO 20022 files; the payment system is simulated."
        )
    return _(
        "An independent implementation of the Circular Única, not affiliated with the CRCC. "
        "The depository and the payment system are simulated."
    )


@register.filter
def moved_by(asset: str) -> str:
    if not _is_linked():
        return _("Simulated depository")
    if asset != PESO:
        return _("Depository")
    return _("Payment system") if files.is_full() else _("Simulated payment system")


@register.filter
def step_label(step: RequestStep, asset: str) -> str:
    if not _is_linked():
        return step.get_what_display()
    labels: dict[str, tuple[str, str]] = {
        RequestStep.What.SENT: (_("Sent to the depository"), _("Sent to the simulated payment system")),
        RequestStep.What.CONFIRMED: (_("Confirmed by the depository"), _("Confirmed by the simulated payment system")),
        RequestStep.What.REFUSED: (_("Refused by the depository"), _("Refused by the simulated payment system")),
    }
    paid: dict[str, str] = {
        RequestStep.What.SENT: _("Sent to the payment system"),
        RequestStep.What.CONFIRMED: _("Confirmed by the payment system"),
        RequestStep.What.REFUSED: _("Refused by the payment system"),
    }
    if step.what not in labels:
        return step.get_what_display()
    return paid[step.what] if asset == PESO and files.is_full() else labels[step.what][asset == PESO]
