from django.urls import path

from clearing.allocation.views import AllocatePage, WaitingList
from clearing.daily.views import ChargeApi, ChargeList, DailySettlementApi
from clearing.netting.api import InstructionApi, PaymentApi
from clearing.netting.views import InstructionList, InstructionPage, PaymentList
from clearing.trades.api import TradeApi, TradeBatchApi, TradeFileApi
from clearing.trades.upload_views import UploadPage, UploadResult, UploadTemplate
from clearing.trades.views import AnnulPage, TradeList, TradePage

urlpatterns = [
    path("trades/", TradeList.as_view(), name="trades"),
    path("trades/<str:trade>/", TradePage.as_view(), name="trade"),
    path("trades/<str:trade>/annul/", AnnulPage.as_view(), name="annul"),
    path("trades/<str:trade>/allocate/<str:side>/", AllocatePage.as_view(), name="allocate"),
    path("allocation/", WaitingList.as_view(), name="allocation"),
    path("uploads/", UploadPage.as_view(), name="upload"),
    path("uploads/template/", UploadTemplate.as_view(), name="upload-template"),
    path("uploads/<int:pk>/", UploadResult.as_view(), name="upload-result"),
    path("instructions/", InstructionList.as_view(), name="instructions"),
    path("instructions/<int:pk>/", InstructionPage.as_view(), name="instruction"),
    path("daily-settlement/", ChargeList.as_view(), name="daily-settlement"),
    path("payments/", PaymentList.as_view(), name="payments"),
]

API = {
    "trades": TradeApi,
    "trade-batches": TradeBatchApi,
    "trade-files": TradeFileApi,
    "instructions": InstructionApi,
    "payments": PaymentApi,
    "daily-settlements": DailySettlementApi,
    "charges": ChargeApi,
}
