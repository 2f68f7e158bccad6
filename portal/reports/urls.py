from django.urls import path

from core.printing.views import DocumentApi, DocumentPage, DocumentPdf
from portal.reports.centre import PrintingPage, ReportApi, ReportCentre, ReportDownload

urlpatterns = [
    path("reports/", ReportCentre.as_view(), name="reports"),
    path("reports/<int:pk>.<str:extension>", ReportDownload.as_view(), name="report-file"),
    path("reports/<int:pk>/printing/", PrintingPage.as_view(), name="report-printing"),
    path("documents/<int:pk>/", DocumentPage.as_view(), name="document"),
    path("documents/<int:pk>.pdf", DocumentPdf.as_view(), name="document-pdf"),
]

API = {"reports": ReportApi, "documents": DocumentApi}
