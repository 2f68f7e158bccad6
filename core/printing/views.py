"""A long document's progress, and its file."""

from typing import Any

from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect
from django.urls import reverse
from drf_spectacular.types import OpenApiTypes
from drf_spectacular.utils import extend_schema
from rest_framework import mixins, serializers
from rest_framework.decorators import action
from rest_framework.request import Request

from core.access import Open, Whoever
from core.printing.documents import resume, whole_or_extract
from core.printing.models import Document
from core.printing.worker import Progress, progress_in
from core.web.pages import Page, UserView
from core.web.viewsets import AnyAccept, VisibleSet

DOCUMENTS = Document.objects.defer("content")


def _progress(document: Document) -> Progress:
    return progress_in(Document.objects.filter(pk=document.pk))


class DocumentPage(Page):
    access = Open.TO_USERS
    template_name = "printing/progress.html"
    queryset = DOCUMENTS

    def get_context_data(self, **kwargs: Any) -> dict[str, Any]:
        document = self.get_object()
        file = reverse("document-pdf", args=[document.pk])
        return super().get_context_data(printed=document, progress=_progress(document), file=file)

    def post(self, request: HttpRequest, pk: int) -> HttpResponse:
        resume(document := self.get_object())
        return redirect(document.path)


class DocumentPdf(UserView):
    access = Open.TO_USERS
    queryset = DOCUMENTS

    def get(self, request: HttpRequest, pk: int) -> HttpResponse:
        return whole_or_extract(self.get_object())


class DocumentSerializer(serializers.ModelSerializer):
    state = serializers.SerializerMethodField(help_text="printing, failed or ready")

    class Meta:
        model = Document
        fields = ["id", "name", "asked_at", "state", "row_count", "rows_done"]

    def get_state(self, document: Document) -> str:
        return _progress(document).state


class DocumentApi(mixins.RetrieveModelMixin, VisibleSet):
    """A long PDF that the user asked for. The `Link` header of its extract leads here."""

    access = Whoever(lambda user: bool(user.rights))  # each document asks for the rights that it was written for
    queryset = DOCUMENTS
    serializer_class = DocumentSerializer

    @extend_schema(responses={(200, "application/pdf"): OpenApiTypes.BINARY})
    @action(detail=True, content_negotiation_class=AnyAccept)
    def pdf(self, request: Request, pk: str) -> HttpResponse:
        """The whole of it once it is ready. Until then its first rows, and one that failed is taken up again."""
        resume(document := self.get_object())
        return whole_or_extract(document)
