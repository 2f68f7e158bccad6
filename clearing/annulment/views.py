from typing import Any

from django import forms
from django.http import HttpResponse
from django.utils.translation import gettext_lazy as _

from clearing.annulment.services import annul_trade
from clearing.trades.models import Trade
from core.access import Right
from core.web.pages import ActPage


class AnnulmentForm(forms.Form):
    note = forms.CharField(label=_("Reason for the annulment"), max_length=300)


class AnnulPage(ActPage):
    access = Right.SEND_TRADES
    template_name = "trades/annul.html"
    queryset = Trade.objects.all()
    title = _("Annul a trade")
    button = _("Annul the trade")
    form_class = AnnulmentForm

    def get_context_data(self, **kwargs: Any) -> dict[str, Any]:
        return super().get_context_data(trade=self.get_object(), **kwargs)

    def perform(self, form: AnnulmentForm) -> HttpResponse:
        annul_trade(actor=self.actor, trade=self.get_object(), **form.cleaned_data)
        return self.done(_("The trade is annulled."), "trade", **self.kwargs)
