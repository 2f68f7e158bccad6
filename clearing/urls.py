from django.urls import path

from clearing.acceptance.api import TradeBatchApi, TradeFileApi
from clearing.acceptance.upload_views import UploadPage, UploadResult, UploadTemplate
from clearing.allocation.api import AllocationApi
from clearing.allocation.bulk_views import PastedLinesPage, TickedTradesPage
from clearing.allocation.views import AllocatePage, WaitingList
from clearing.annulment.views import AnnulPage
from clearing.arrears.api import DebtApi, MeasureApi, OccasionApi
from clearing.arrears.views import LateCashPage
from clearing.blotter.api import TradeApi
from clearing.blotter.views import TradeCertificate, TradePage
from clearing.bonds import urls as bonds
from clearing.corporate import views as corporate
from clearing.corporate.api import ActionFileApi, ClaimApi, CorporateActionApi
from clearing.daily.views import ChargeApi, ChargeList, DailySettlementApi
from clearing.default import urls as default
from clearing.delays import api as delays_api
from clearing.delays import suspension_views as suspensions
from clearing.delays import views as delays
from clearing.derivatives.views import ChooseGiveUpPage, GiveUpApi, GiveUpList, GiveUpPage
from clearing.early.api import EarlySettlementApi
from clearing.early.views import AskEarlyPage, ChooseEarlyPage, EarlyList, EarlyPage
from clearing.extensions.views import ExtensionApi, ExtensionList, NewExtensionPage
from clearing.fees.views import FeeApi, FeeList, FeePdf
from clearing.financing.views import MimlApi, MimlPage
from clearing.foreign import views as foreign
from clearing.gross.views import LegApi, LegList
from clearing.halts.views import HaltApi, HaltList, HaltPage, LiftPage
from clearing.interest.views import BidApi, InterestPage, InvestmentChoiceApi
from clearing.lost_trades.views import LostTradesApi, LostTradesPage
from clearing.matching import views as matching
from clearing.matching.api import ClientInstructionApi, InstructionFileApi, MatchingApi
from clearing.membership import urls as membership
from clearing.netting import splitting_views as splitting
from clearing.netting.api import InstructionApi, PaymentApi
from clearing.netting.views import InstructionList, InstructionPage, PaymentList
from clearing.packages.api import CandidateApi, NotAdmittedApi, PackageApi
from clearing.packages.views import NewPackagePage, NotAdmittedList, PackageBoard, PackagePage
from clearing.position_transfers import views as transfers
from clearing.position_transfers.api import PositionTransferApi
from clearing.swaps import urls as swaps
from clearing.trades.views import TradeList

urlpatterns = [
    path("trades/", TradeList.as_view(), name="trades"),
    path("trades/<str:trade>/", TradePage.as_view(), name="trade"),
    path("trades/<str:trade>/pdf/", TradeCertificate.as_view(), name="trade-pdf"),
    path("trades/<str:trade>/annul/", AnnulPage.as_view(), name="annul"),
    path("trades/<str:trade>/allocate/<str:side>/", AllocatePage.as_view(), name="allocate"),
    path("allocation/", WaitingList.as_view(), name="allocation"),
    path("allocation/bulk/", TickedTradesPage.as_view(), name="allocation-bulk"),
    path("allocation/lines/", PastedLinesPage.as_view(), name="allocation-lines"),
    path("position-transfers/", transfers.TransferList.as_view(), name="position-transfers"),
    path("position-transfers/new/", transfers.NewTransferPage.as_view(), name="new-position-transfer"),
    path("position-transfers/<int:pk>/", transfers.TransferPage.as_view(), name="position-transfer"),
    path("position-transfers/<int:pk>/pdf/", transfers.CertificatePdf.as_view(), name="position-transfer-pdf"),
    path("uploads/", UploadPage.as_view(), name="upload"),
    path("uploads/template/", UploadTemplate.as_view(), name="upload-template"),
    path("uploads/<int:pk>/", UploadResult.as_view(), name="upload-result"),
    path("lost-trades/", LostTradesPage.as_view(), name="lost-trades"),
    path("halts/", HaltList.as_view(), name="halts"),
    path("halts/new/", HaltPage.as_view(), name="halt-market"),
    path("halts/lift/", LiftPage.as_view(), name="lift-halt"),
    path("instructions/", InstructionList.as_view(), name="instructions"),
    path("instructions/<int:pk>/", InstructionPage.as_view(), name="instruction"),
    path("instructions/splits/", splitting.SplitList.as_view(), name="instruction-splits"),
    path("instructions/splits/new/", splitting.NewSplitPage.as_view(), name="split-instruction"),
    path("instructions/splits/<int:pk>/", splitting.SplitPage.as_view(), name="instruction-split"),
    path("instructions/splits/<int:pk>/pdf/", splitting.SplitPdf.as_view(), name="instruction-split-pdf"),
    path("foreign-clients/", foreign.IdentificationList.as_view(), name="foreign-clients"),
    path("foreign-clients/identify/<int:pk>/", foreign.IdentifyPage.as_view(), name="identify"),
    path("foreign-clients/<int:pk>/pdf/", foreign.IdentificationPdf.as_view(), name="identification-pdf"),
    path("daily-settlement/", ChargeList.as_view(), name="daily-settlement"),
    path("payments/", PaymentList.as_view(), name="payments"),
    path("packages/", PackageBoard.as_view(), name="packages"),
    path("packages/new/", NewPackagePage.as_view(), name="new-package"),
    path("packages/<int:pk>/", PackagePage.as_view(), name="package"),
    path("matching/", matching.MatchingPage.as_view(), name="matching"),
    path("matching/instructions/", matching.InstructionList.as_view(), name="client-instructions"),
    path("matching/upload/", matching.UploadPage.as_view(), name="upload-instructions"),
    path("matching/template/", matching.TemplateDownload.as_view(), name="instructions-template"),
    path("matching/files/<int:pk>/", matching.PreviewPage.as_view(), name="instruction-file"),
    path("not-admitted/", NotAdmittedList.as_view(), name="not-admitted"),
    path("trades/<str:trade>/early/", AskEarlyPage.as_view(), name="settle-early"),
    path("early-settlements/", EarlyList.as_view(), name="early-settlements"),
    path("early-settlements/new/", ChooseEarlyPage.as_view(), name="choose-early"),
    path("early-settlements/<int:pk>/", EarlyPage.as_view(), name="early-settlement"),
    path("legs/", LegList.as_view(), name="legs"),
    path("miml/", MimlPage.as_view(), name="miml"),
    path("extensions/", ExtensionList.as_view(), name="extensions"),
    path("extensions/new/", NewExtensionPage.as_view(), name="new-extension"),
    path("give-ups/", GiveUpList.as_view(), name="give-ups"),
    path("give-ups/new/", ChooseGiveUpPage.as_view(), name="choose-give-up"),
    path("give-ups/new/<int:pk>/", GiveUpPage.as_view(), name="give-up"),
    path("delays/", delays.DelayList.as_view(), name="delays"),
    path("delays/clients/", delays.LateClientList.as_view(), name="late-clients"),
    path("delays/<int:pk>/", delays.DelayPage.as_view(), name="delay"),
    path("delays/<int:pk>/pdf/", delays.DelayPdf.as_view(), name="delay-pdf"),
    path("delays/suspensions/", suspensions.SuspensionList.as_view(), name="suspensions"),
    path("delays/suspensions/new/", suspensions.SuspendPage.as_view(), name="suspend-share"),
    path("delays/suspensions/end/", suspensions.ResumePage.as_view(), name="resume-share"),
    path("late-cash/", LateCashPage.as_view(), name="late-cash"),
    path("dividends/", corporate.ClaimList.as_view(), name="dividends"),
    path("dividends/new/", corporate.AnnouncePage.as_view(), name="announce-dividend"),
    path("dividends/import/", corporate.ImportPage.as_view(), name="import-dividends"),
    path("dividends/import/<int:pk>/", corporate.PreviewPage.as_view(), name="dividends-preview"),
    path("dividends/<int:pk>/", corporate.ActionPage.as_view(), name="corporate-action"),
    path("dividends/<int:pk>/pdf/", corporate.ActionPdf.as_view(), name="corporate-action-pdf"),
    path("fees/", FeeList.as_view(), name="fees"),
    path("fees/<str:member>/pdf/", FeePdf.as_view(), name="fees-pdf"),
    path("interest/", InterestPage.as_view(), name="interest"),
    *bonds.urlpatterns,
    *default.urlpatterns,
    *membership.urlpatterns,
    *swaps.urlpatterns,
]

API = {
    "trades": TradeApi,
    "trade-batches": TradeBatchApi,
    "trade-files": TradeFileApi,
    "lost-trades": LostTradesApi,
    "halts": HaltApi,
    "instructions": InstructionApi,
    "instruction-splits": splitting.InstructionSplitApi,
    "foreign-identifications": foreign.IdentificationApi,
    "payments": PaymentApi,
    "daily-settlements": DailySettlementApi,
    "charges": ChargeApi,
    "packages": PackageApi,
    "package-candidates": CandidateApi,
    "client-instructions": ClientInstructionApi,
    "instruction-files": InstructionFileApi,
    "matching": MatchingApi,
    "not-admitted": NotAdmittedApi,
    "early-settlements": EarlySettlementApi,
    "legs": LegApi,
    "miml": MimlApi,
    "extensions": ExtensionApi,
    "allocations": AllocationApi,
    "give-ups": GiveUpApi,
    "position-transfers": PositionTransferApi,
    "delays": delays_api.DelayApi,
    "late-clients": delays_api.LateClientApi,
    "suspensions": suspensions.SuspensionApi,
    "debts": DebtApi,
    "occasions": OccasionApi,
    "measures": MeasureApi,
    "dividends": ClaimApi,
    "corporate-actions": CorporateActionApi,
    "corporate-action-files": ActionFileApi,
    "fees": FeeApi,
    "bids": BidApi,
    "investment-choices": InvestmentChoiceApi,
    **bonds.API,
    **default.API,
    **membership.API,
    **swaps.API,
}
