from django.urls import path

from portal.reports.centre import ReportApi, ReportCentre, ReportDownload

urlpatterns = [
    path("reports/", ReportCentre.as_view(), name="reports"),
    path("reports/<int:pk>.<str:extension>", ReportDownload.as_view(), name="report-file"),
]

API = {"reports": ReportApi}
