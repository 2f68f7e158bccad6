from django.urls import include, path

from guarantees import bond_pages
from guarantees.calls import views as calls
from guarantees.changes.views import MarginChangeApi, MarginChangePage
from guarantees.collateral import views as collateral
from guarantees.contract_pages import ContractList, GroupApi, OffsetApi
from guarantees.fund import views as fund
from guarantees.limits import views as limits
from guarantees.margin_pages import views as margin
from guarantees.margin_pages.api import MarginApi, MarginCloseApi
from guarantees.requests import forms
from guarantees.requests import operator_views as operators
from guarantees.requests import views as requests
from guarantees.requests.api import CollateralRequestApi, HoldingApi
from guarantees.risk_tables import views as risk_tables
from guarantees.risk_tables.loading_views import RiskTableApi, RiskTablePage
from guarantees.whatif.views import WhatIfApi, WhatIfPage

pages = [
    path("margin/", margin.ExposureList.as_view(), name="margin"),
    path("margin/accounts/<int:pk>/", margin.BreakdownPage.as_view(), name="margin-account"),
    path("margin/changes/", MarginChangePage.as_view(), name="margin-changes"),
    path("margin/closes/", margin.CloseList.as_view(), name="margin-closes"),
    path("margin/closes/<int:pk>/", margin.CloseBreakdownPage.as_view(), name="margin-close"),
    path("collateral/", collateral.HoldingList.as_view(), name="collateral"),
    path("deposit/", forms.DepositPage.as_view(), name="deposit"),
    path("release/", forms.ReleasePage.as_view(), name="release"),
    path("osa/", collateral.ClientHoldingList.as_view(), name="client-collateral"),
    path("osa/deposit/", forms.ClientDepositPage.as_view(), name="client-deposit"),
    path("requests/", requests.RequestList.as_view(), name="collateral-requests"),
    path("requests/<int:pk>/", requests.RequestPage.as_view(), name="collateral-request"),
    path("requests/<int:pk>.pdf", requests.RequestDownload.as_view(), name="collateral-request-pdf"),
    path("limits/", limits.LimitBoard.as_view(), name="limits"),
    path("limits/<str:member>/", limits.LimitPage.as_view(), name="member-limits"),
    path("calls/", calls.CallList.as_view(), name="margin-calls"),
    path("calls/price/", calls.PricePage.as_view(), name="intraday-price"),
    path("calls/<int:pk>/", calls.CallPage.as_view(), name="margin-call"),
    path("calls/<int:pk>/cancel/", calls.CancellationPage.as_view(), name="cancel-margin-call"),
    path("collateral/enter/", operators.EnterPage.as_view(), name="enter-collateral"),
    path("collateral/return/", operators.ReturnPage.as_view(), name="return-collateral"),
    path("parameters/", risk_tables.ParameterList.as_view(), name="risk-parameters"),
    path("parameters/load/", RiskTablePage.as_view(), name="risk-table"),
    path("what-if/", WhatIfPage.as_view(), name="what-if"),
    path("fund/", fund.FundPage.as_view(), name="default-fund"),
    path("fund/accounts/", fund.AccountStressList.as_view(), name="stress-accounts"),
]
urlpatterns = [path("guarantees/", include(pages)), path("contracts/", ContractList.as_view(), name="contracts")]
urlpatterns += [path("bonds/", bond_pages.BondList.as_view(), name="bonds")]

API = {
    "bonds": bond_pages.BondApi,
    "bond-groups": bond_pages.BondGroupApi,
    "bond-offsets": bond_pages.BondOffsetApi,
    "derivative-groups": GroupApi,
    "derivative-offsets": OffsetApi,
    "stress": fund.StressApi,
    "stress-accounts": fund.AccountStressApi,
    "fund-contributions": fund.ContributionApi,
    "margins": MarginApi,
    "margin-closes": MarginCloseApi,
    "collateral": HoldingApi,
    "collateral-requests": CollateralRequestApi,
    "collateral-orders": operators.CollateralOrderApi,
    "risk-parameters": risk_tables.RiskParameterApi,
    "risk-tables": RiskTableApi,
    "share-offsets": risk_tables.ShareOffsetApi,
    "standby-letters": limits.LetterApi,
    "margin-calls": calls.CallApi,
    "intraday-prices": calls.IntradayPriceApi,
}
API_PATHS = [
    path("margin-changes/", MarginChangeApi.as_view(), name="margin-changes"),
    path("limits/", limits.LimitApi.as_view(), name="limits"),
    path("what-if/", WhatIfApi.as_view(), name="what-if"),
]
