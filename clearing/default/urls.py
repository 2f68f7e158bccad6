from django.urls import path

from clearing.default import client_views as clients
from clearing.default import views
from clearing.default.api import DefaultApi
from clearing.default.auctions import views as auctions
from clearing.default.auctions.api import AuctionApi, LotApi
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
    path("defaults/<int:pk>/hedge/<str:segment>/", auctions.HedgePage.as_view(), name="default-hedge"),
    path("defaults/<int:pk>/auction/<str:segment>/", auctions.OpeningPage.as_view(), name="open-auction"),
    path("auctions/", auctions.LotList.as_view(), name="auctions"),
    path("auctions/drill/<str:member>/<str:segment>/", auctions.DrillPage.as_view(), name="open-auction-drill"),
    path("auctions/<int:pk>/", auctions.AuctionPage.as_view(), name="auction"),
    path("auctions/<int:pk>/pdf/", auctions.AuctionPdf.as_view(), name="auction-pdf"),
    path("auctions/<int:pk>/cancellation/", auctions.CancelPage.as_view(), name="cancel-auction"),
    path("auctions/lots/<int:pk>/positions/", auctions.PositionsFile.as_view(), name="lot-positions"),
    path("auctions/lots/<int:pk>/bid/", auctions.BidPage.as_view(), name="lot-bid"),
    path("auctions/lots/<int:pk>/award/", auctions.AwardPage.as_view(), name="lot-award"),
    path("client-defaults/", clients.CaseList.as_view(), name="client-defaults"),
    path("client-defaults/new/", clients.ReportPage.as_view(), name="report-client-default"),
    path("client-defaults/<int:pk>/", clients.CasePage.as_view(), name="client-default"),
    path("client-defaults/<int:pk>/pdf/", clients.CasePdf.as_view(), name="client-default-pdf"),
    path("client-defaults/<int:pk>/close-out/", clients.CaseCloseOutPage.as_view(), name="client-default-close-out"),
]

API = {"defaults": DefaultApi, "client-defaults": ClientDefaultApi, "auctions": AuctionApi, "auction-lots": LotApi}
