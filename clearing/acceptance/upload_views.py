from typing import Any

from django.http import HttpRequest, HttpResponse, HttpResponseBase
from django.shortcuts import get_object_or_404, redirect
from django.utils.translation import gettext_lazy as _

from accounts.models import Member
from clearing.acceptance.files import COLUMNS, import_trades
from clearing.acceptance.intake import explain
from clearing.trades.models import Upload
from clearing.trades.product import netted_product
from core import clock
from core.access import Right
from core.tables.reader import UPLOAD_LIMITS
from core.tables.readings import Reading
from core.web.forms import TableUploadForm, stated_style, uploaded_content
from core.web.pages import ActPage, Page, UserView, download
from market.instruments import latest_closes
from market.models import Instrument


class UploadPage(ActPage):
    access = Right.SEND_TRADES
    template_name = "trades/upload.html"
    title = _("Upload trades")
    intro = _("Sending a trade again is harmless. A file with any malformed row imports nothing.")
    button = _("Upload")
    form_class = TableUploadForm

    def get_context_data(self, **kwargs: Any) -> dict[str, Any]:
        return super().get_context_data(uploads=Upload.objects.order_by("-id")[:10], limits=UPLOAD_LIMITS, **kwargs)

    def perform(self, form: TableUploadForm) -> HttpResponse:
        file = form.cleaned_data["file"]
        upload = import_trades(
            actor=self.actor, name=file.name, content=uploaded_content(file), stated=stated_style(form.cleaned_data)
        )
        return redirect("upload-result", pk=upload.pk)


class UploadResult(Page):
    access = Right.SEND_TRADES
    template_name = "trades/upload_result.html"

    def get_context_data(self, **kwargs: Any) -> dict[str, Any]:
        upload = get_object_or_404(Upload, **self.kwargs)
        exceptions = [{**row, "refusal": explain(row["trade"], row["reason"])} for row in upload.exceptions]
        return {"upload": upload, "exceptions": exceptions, "reading": Reading.of(upload.reading)}


class UploadTemplate(UserView):
    """The header, with one example that fits today's market where there is one."""

    access = Right.SEND_TRADES

    def get(self, request: HttpRequest) -> HttpResponseBase:
        now = clock.now().replace(microsecond=0)
        members = list(Member.objects.values_list("code", flat=True)[:2])
        closes = latest_closes(now.date())
        share = Instrument.objects.filter(kind=Instrument.Kind.SHARE, is_eligible=True, pk__in=closes).first()
        rows = []
        if share and members:
            terms = [
                netted_product().code,
                share.symbol,
                100,
                closes[share.pk].price,
                members[0],
                "P1401",
                members[-1],
                "P1401",
            ]
            rows.append([f"EXAMPLE-{now:%Y%m%d-%H%M%S}", now.date(), now.time(), *terms, None, None])
        return download("trades-template", request.GET.get("export"), [column.name for column in COLUMNS], rows)
