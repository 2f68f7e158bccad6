from django.urls import path

from clearing.default import client_views as clients
from clearing.default import views
from clearing.default.api import DefaultApi
from clearing.default.client_api import ClientDefaultApi

urlpatterns = [
    path("defaults/", views.DefaultList.as_view(), name="defaults"),
    path("defaults/new/", views.DeclarePage.as_view(), name="declare-default"),
    path("defaults/drill/<str:member>/", views.DrillPage.as_view(), name="default-drill"),
    path("defaults/<int:pk>/", views.DefaultPage.as_view(), name="default"),
    path("defaults/<int:pk>/pdf/", views.DefaultPdf.as_view(), name="default-pdf"),
    path("defaults/<int:pk>/close-out/", views.CloseOutPage.as_view(), name="default-close-out"),
    path("defaults/<int:pk>/withdrawal/", views.WithdrawPage.as_view(), name="withdraw-default"),
    path("defaults/<int:pk>/recovery/", views.RecoveryPage.as_view(), name="default-recovery"),
    path("client-defaults/", clients.CaseList.as_view(), name="client-defaults"),
    path("client-defaults/new/", clients.ReportPage.as_view(), name="report-client-default"),
    path("client-defaults/<int:pk>/", clients.CasePage.as_view(), name="client-default"),
    path("client-defaults/<int:pk>/pdf/", clients.CasePdf.as_view(), name="client-default-pdf"),
    path("client-defaults/<int:pk>/close-out/", clients.CaseCloseOutPage.as_view(), name="client-default-close-out"),
]

API = {"defaults": DefaultApi, "client-defaults": ClientDefaultApi}
