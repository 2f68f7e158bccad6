from django.conf import settings
from django.contrib import admin
from django.urls import include, path, register_converter
from django.views.generic import RedirectView
from django.views.i18n import set_language
from rest_framework.routers import SimpleRouter

from accounts import urls as accounts
from accounts.sas.hold_views import HoldApi
from accounts.security.sign_in import ChangePassword
from accounts.users.api import FirmSecurityApi
from clearing import urls as clearing
from clearing.link.api import OverdueApi, UndeliveredApi
from core.access import Open, Right, access
from core.web.converters import DayConverter
from guarantees import urls as guarantees
from market.api import InstrumentApi
from market.imports.views import MarketFileApi, MarketFilePage
from portal.api_docs import DocsPage, SchemaView
from portal.clients.api import ClientApi, ClientPdfApi
from portal.clients.views import ClientPage, ClientPdf
from portal.control import urls as control
from portal.control.incidents import IncidentApi
from portal.dashboards.home import HomePage
from portal.demo import views as demo
from portal.demo.views import MailboxPage
from portal.funding.api import FundingApi, FundingPdfApi
from portal.funding.views import FundingPage, FundingPdf
from portal.metrics import MetricsApi
from portal.reconciliation import views as reconciliation
from portal.reports import urls as reports
from portal.reports.api import StatementApi, StatementFiguresApi, StatementPdfApi
from portal.reports.views import StatementDownload, StatementList
from portal.search.views import SearchApi, SearchPage
from portal.set_up.views import SetUpFileApi, SetUpPage, SetUpTemplate
from portal.timetable.api import DayApi, JobApi

register_converter(DayConverter, "day")

router = SimpleRouter()
for prefix, viewset in {
    **accounts.API,
    **guarantees.API,
    **clearing.API,
    **reports.API,
    **control.API,
    "instruments": InstrumentApi,
    "market-files": MarketFileApi,
    "set-up-files": SetUpFileApi,
    "jobs": JobApi,
    "incidents": IncidentApi,
    "overdue-instructions": OverdueApi,
    "held-deliveries": UndeliveredApi,
    "reconciliations": reconciliation.ReconciliationApi,
    "statements": StatementApi,
}.items():
    router.register(prefix, viewset, basename=prefix)

api = [
    path("security/", FirmSecurityApi.as_view(), name="firm-security"),
    path("metrics/", MetricsApi.as_view(), name="metrics"),
    path("search/", SearchApi.as_view(), name="search"),
    path("clients/<int:pk>/", ClientApi.as_view(), name="client"),
    path("clients/<int:pk>/pdf/", ClientPdfApi.as_view(), name="client-pdf"),
    path("accounts/<int:pk>/hold/", HoldApi.as_view(), name="hold-account"),
    path("funding/", FundingApi.as_view(), name="funding"),
    path("funding/pdf/", FundingPdfApi.as_view(), name="funding-pdf"),
    path("day/", DayApi.as_view(), name="day"),
    path("statements/<str:member>/<day:day>/", StatementFiguresApi.as_view(), name="statement"),
    path("statements/<str:member>/<day:day>/pdf/", StatementPdfApi.as_view(), name="statement-pdf"),
    *guarantees.API_PATHS,
    *control.API_PATHS,
    *router.urls,
]

urlpatterns = [
    path("", HomePage.as_view(), name="home"),
    *accounts.urlpatterns,
    *guarantees.urlpatterns,
    *clearing.urlpatterns,
    *reports.urlpatterns,
    *control.urlpatterns,
    path("reconciliations/", reconciliation.ReconcilePage.as_view(), name="reconcile"),
    path("reconciliations/template/", reconciliation.ReconcileTemplate.as_view(), name="reconciliation-template"),
    path("reconciliations/<int:pk>/", reconciliation.BreaksPage.as_view(), name="reconciliation"),
    path("search/", SearchPage.as_view(), name="search"),
    path("clients/<int:pk>/", ClientPage.as_view(), name="client"),
    path("clients/<int:pk>.pdf", ClientPdf.as_view(), name="client-pdf"),
    path("funding/", FundingPage.as_view(), name="funding"),
    path("funding/pdf/", FundingPdf.as_view(), name="funding-pdf"),
    path("statements/", StatementList.as_view(), name="statements"),
    path("statements/<str:member>/<day:day>.pdf", StatementDownload.as_view(), name="statement"),
    path("market-files/", MarketFilePage.as_view(), name="market-files"),
    path("set-up/", SetUpPage.as_view(), name="set-up"),
    path("set-up/template/", SetUpTemplate.as_view(), name="set-up-template"),
    path("language/", access(Open.TO_ALL)(set_language), name="set_language"),
    path("api/v1/", include((api, "api"))),
    path("api/schema/", SchemaView.as_view(), name="api-schema"),
    path("api/docs/", DocsPage.as_view(), name="api-docs"),
    # There is one way to sign in, with all its checks.
    path(
        "admin/login/",
        access(Open.TO_ALL)(RedirectView.as_view(pattern_name="login", query_string=True)),
        name="admin-login",
    ),
    path("admin/password_change/", access(Right.OPERATE)(ChangePassword.as_view()), name="admin-password"),
    path("admin/", admin.site.urls),
]

if settings.DEMO:
    urlpatterns += [
        path("demo/jump/", demo.jump, name="demo-jump"),
        path("demo/mail/", MailboxPage.as_view(), name="demo-mail"),
        path("demo/progress/", demo.progress, name="demo-progress"),
    ]

handler400 = "core.web.errors.bad_request"
handler403 = "core.web.errors.forbidden"
handler404 = "core.web.errors.not_found"
handler500 = "core.web.errors.server_error"
