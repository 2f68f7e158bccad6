from django.urls import path

from portal.reports.centre import PrintingPage, ReportApi, ReportCentre, ReportDownload

urlpatterns = [
    path("reports/", ReportCentre.as_view(), name="reports"),
    path("reports/<int:pk>.<str:extension>", ReportDownload.as_view(), name="report-file"),
    path("reports/<int:pk>/printing/", PrintingPage.as_view(), name="report-printing"),
]

API = {"reports": ReportApi}
