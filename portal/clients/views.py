from typing import Any

from django.http import HttpRequest, HttpResponse
from django.utils.translation import gettext as _

from accounts.sas.holder import Holder
from accounts.sas.holder_views import HOLDERS
from core import formats
from core.access import Right
from core.refusals import Refusal
from core.web.pages import Page, UserView
from core.web.pdf import pdf_response, render_pdf
from portal.clients.statement import statement_of

MAX_PDF_ROWS = 1_000


def statement_pdf(holder: Holder) -> HttpResponse:
    statement = statement_of(holder)
    rows = len(statement["positions"]) + sum(len(day["rows"]) for day in statement["settles"])
    if rows > MAX_PDF_ROWS:
        message = _("A client's statement has at most %(limit)s rows. Export its accounts from Positions.")
        raise Refusal("too_many_rows", message % {"limit": formats.number(MAX_PDF_ROWS)})
    name = f"client-{holder.document_number}-{statement['as_of'].date()}"
    return pdf_response(name, render_pdf("clients/statement_pdf.html", statement))


class ClientPage(Page):
    access = Right.READ_FIRM
    template_name = "clients/client.html"
    queryset = HOLDERS

    def get_context_data(self, **kwargs: Any) -> dict[str, Any]:
        return super().get_context_data(linked=True, **statement_of(self.get_object()))


class ClientPdf(UserView):
    access = Right.READ_FIRM
    queryset = HOLDERS

    def get(self, request: HttpRequest, pk: int) -> HttpResponse:
        return statement_pdf(self.get_object())
