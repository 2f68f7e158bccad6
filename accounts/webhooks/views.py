from typing import Any

from django import forms
from django.http import Http404, HttpRequest, HttpResponse
from django.utils.translation import gettext_lazy as _

from accounts.webhooks import services
from accounts.webhooks.models import Delivery, Webhook
from core.access import Right
from core.web.pages import ActPage

DELIVERIES_SHOWN = 20


class WebhookForm(forms.Form):
    url = forms.CharField(label="URL", max_length=500, widget=forms.URLInput({"placeholder": "https://"}))


class WebhookPage(ActPage):
    access = Right.MANAGE_USERS
    template_name = "users/webhooks.html"
    title = "Webhooks"
    intro = _("Each notification to your firm is also posted, signed, to these addresses.")
    button = _("Register a webhook")
    queryset = Webhook.objects
    form_class = WebhookForm

    def get_context_data(self, **kwargs: Any) -> dict[str, Any]:
        deliveries = Delivery.objects.visible_to(self.actor).select_related("webhook").order_by("-id")
        webhooks = self.visible().order_by("id")
        return super().get_context_data(webhooks=webhooks, deliveries=deliveries[:DELIVERIES_SHOWN], **kwargs)

    def post(self, request: HttpRequest, *args: Any, **kwargs: Any) -> HttpResponse:
        if "remove" in request.POST:
            services.remove_webhook(actor=self.actor, webhook=self._chosen("remove"))
            return self.done(_("Done"), "webhooks")
        for button, hours in (("replace", 0), ("renew", services.USUAL_OVERLAP_HOURS)):
            if button in request.POST:
                webhook = self._chosen(button)
                services.replace_secret(actor=self.actor, webhook=webhook, overlap_hours=hours)
                return self._show_secret(webhook)
        return super().post(request, *args, **kwargs)

    def perform(self, form: WebhookForm) -> HttpResponse:
        return self._show_secret(services.register_webhook(actor=self.actor, **form.cleaned_data))

    def _chosen(self, button: str) -> Webhook:
        for webhook in self.visible():
            if str(webhook.pk) == self.request.POST[button]:
                return webhook
        raise Http404

    def _show_secret(self, webhook: Webhook) -> HttpResponse:
        # Not after a redirect, which would store the secret in the session.
        return self.render_to_response(self.get_context_data(form=WebhookForm(), secret=webhook.secret))
