"""Labels that say what is simulated: cash always, and securities unless the file adapter is on."""

from django import template
from django.utils.translation import gettext as _

from clearing.depository import files
from core.money import PESO
from guarantees.collateral.models import RequestStep

register = template.Library()


@register.simple_tag
def disclaimer() -> str:
    if files.folder():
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
    if not files.folder():
        return _("Simulated depository")
    return _("Simulated payment system") if asset == PESO else _("Depository")


@register.filter
def step_label(step: RequestStep, asset: str) -> str:
    if not files.folder():
        return step.get_what_display()
    labels: dict[str, tuple[str, str]] = {
        RequestStep.What.SENT: (_("Sent to the depository"), _("Sent to the simulated payment system")),
        RequestStep.What.CONFIRMED: (_("Confirmed by the depository"), _("Confirmed by the simulated payment system")),
        RequestStep.What.REFUSED: (_("Refused by the depository"), _("Refused by the simulated payment system")),
    }
    return labels[step.what][asset == PESO] if step.what in labels else step.get_what_display()
