from django.urls import path

from clearing.swaps import api, lists, views
from guarantees.swaps import views as risk
from guarantees.swaps.api import SwapRiskApi
from market.curves import views as curves
from market.curves.api import CurveApi, CurveFileApi

urlpatterns = [
    path("swaps/", lists.SwapList.as_view(), name="swaps"),
    path("swaps/<int:pk>/", views.SwapPage.as_view(), name="swap"),
    path("swaps/<int:pk>/annul/", views.AnnulPage.as_view(), name="annul-swap"),
    path("swaps/open/", lists.PositionList.as_view(), name="swap-positions"),
    path("swaps/open/<int:pk>/transfer/", views.TransferPage.as_view(), name="transfer-swap"),
    path("swaps/open/<int:pk>/end/", views.TerminationPage.as_view(), name="end-swap"),
    path("swaps/results/", lists.ResultList.as_view(), name="swap-results"),
    path("swaps/requests/", lists.RequestList.as_view(), name="swap-requests"),
    path("swaps/requests/<int:pk>/", views.RequestPage.as_view(), name="swap-request"),
    path("swaps/uploads/", views.UploadPage.as_view(), name="upload-swaps"),
    path("swaps/uploads/template/", views.UploadTemplate.as_view(), name="swaps-template"),
    path("swaps/uploads/<int:pk>/", views.UploadResult.as_view(), name="swap-upload"),
    path("swaps/risk/", risk.RiskList.as_view(), name="swap-risk"),
    path("swaps/risk/<int:pk>/", risk.RiskPage.as_view(), name="swap-risk-account"),
    path("swaps/what-if/", risk.WhatIfPage.as_view(), name="swap-what-if"),
    path("curves/", curves.CurveList.as_view(), name="curves"),
    path("curves/<int:pk>/", curves.CurvePage.as_view(), name="curve"),
    path("curves/new/", curves.NewCurvePage.as_view(), name="new-curve"),
    path("curves/upload/", curves.CurveFilePage.as_view(), name="upload-curves"),
    path("curves/template/", curves.CurveTemplate.as_view(), name="curves-template"),
]

API = {
    "swaps": api.SwapApi,
    "swap-batches": api.SwapBatchApi,
    "swap-files": api.SwapFileApi,
    "swap-positions": api.SwapPositionApi,
    "swap-results": api.SwapResultApi,
    "swap-requests": api.SwapRequestApi,
    "swap-risk": SwapRiskApi,
    "curves": CurveApi,
    "curve-files": CurveFileApi,
}
