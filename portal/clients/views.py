from typing import Any

from django.http import HttpRequest, HttpResponse

from accounts.models import User
from accounts.sas.holder import Holder
from accounts.sas.holder_views import HOLDERS
from core.access import Right
from core.printing.documents import document_response
from core.web.pages import Page, UserView
from portal.clients.statement import statement_of


def statement_pdf(user: User, holder: Holder) -> HttpResponse:
    statement = statement_of(holder)
    name = f"client-{holder.document_number}-{holder.pk}-{statement['as_of'].date()}"  # funds share a document
    return document_response(user, name, "clients/statement_pdf.html", statement)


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
        return statement_pdf(self.actor, self.get_object())
