from django.urls import path

from accounts.inbox import views as inbox
from accounts.members.api import AgentApi, MemberApi
from accounts.positions.api import PositionApi
from accounts.positions.views import PositionList
from accounts.sas import holder_views, onboarding_views
from accounts.sas import views as sas
from accounts.sas.api import AccountApi, HolderApi, OnboardingApi
from accounts.sas.hold_views import HoldPage
from accounts.screening import views as screening
from accounts.screening.api import AlertApi, WatchListApi
from accounts.screening.firm_views import FirmScreeningApi, FirmScreeningPage
from accounts.security import sign_in
from accounts.security import views as security
from accounts.users import token_views
from accounts.users import views as users
from accounts.users.api import UserApi
from accounts.users.audit_views import AuditApi, AuditList
from accounts.webhooks.api import DeliveryApi, WebhookApi
from accounts.webhooks.views import WebhookPage
from core.approvals.views import ApprovalApi, ApprovalList, ApprovalPage

urlpatterns = [
    path("login/", sign_in.SignIn.as_view(), name="login"),
    path("login/verify/", security.VerifyPage.as_view(), name="verify"),
    path("logout/", sign_in.SignOut.as_view(), name="logout"),
    path("password/forgotten/", sign_in.ForgotPassword.as_view(), name="forgot-password"),
    path("password/<uidb64>/<token>/", sign_in.ChoosePassword.as_view(), name="choose-password"),
    path("me/", security.SecondFactorPage.as_view(), name="second-factor"),
    path("me/password/", sign_in.ChangePassword.as_view(), name="change-password"),
    path("tokens/", token_views.TokenPage.as_view(), name="tokens"),
    path("tokens/<int:pk>/revoke/", token_views.RevokeToken.as_view(), name="revoke-token"),
    path("inbox/", inbox.Inbox.as_view(), name="inbox"),
    path("inbox/<int:pk>/", inbox.OpenNotification.as_view(), name="notification"),
    path("approvals/", ApprovalList.as_view(), name="approvals"),
    path("approvals/<int:pk>/", ApprovalPage.as_view(), name="approval"),
    path("users/", users.UserList.as_view(), name="users"),
    path("users/new/", users.InvitePage.as_view(), name="invite-user"),
    path("users/<int:pk>/", users.UserPage.as_view(), name="user"),
    path("security/", security.FirmSecurityPage.as_view(), name="firm-security"),
    path("webhooks/", WebhookPage.as_view(), name="webhooks"),
    path("audit/", AuditList.as_view(), name="audit"),
    path("holders/", holder_views.HolderList.as_view(), name="holders"),
    path("holders/new/", holder_views.NewHolderPage.as_view(), name="new-holder"),
    path("holders/upload/", onboarding_views.OnboardingUpload.as_view(), name="onboarding"),
    path("holders/upload/template/", onboarding_views.OnboardingTemplate.as_view(), name="onboarding-template"),
    path("holders/upload/<int:pk>/", onboarding_views.OnboardingPreview.as_view(), name="onboarding-preview"),
    path("holders/<int:pk>/", holder_views.HolderPage.as_view(), name="holder"),
    path("holders/<int:pk>/edit/", holder_views.EditHolderPage.as_view(), name="edit-holder"),
    path("holders/<int:pk>/accounts/new/", sas.NewAccountPage.as_view(), name="new-client-account"),
    path("accounts/", sas.AccountList.as_view(), name="accounts"),
    path("accounts/new/", sas.NewAccountPage.as_view(), name="new-account"),
    path("accounts/<int:pk>/", sas.AccountPage.as_view(), name="account"),
    path("accounts/<int:pk>/edit/", sas.EditAccountPage.as_view(), name="edit-account"),
    path("accounts/<int:pk>/hold/", HoldPage.as_view(), name="hold-account"),
    path("positions/", PositionList.as_view(), name="positions"),
    path("screening/lists/", screening.WatchListPage.as_view(), name="watch-lists"),
    path("screening/lists/<int:pk>/retire/", screening.RetireList.as_view(), name="retire-list"),
    path("screening/firms/", FirmScreeningPage.as_view(), name="firm-screening"),
    path("screening/reviews/", screening.ReviewList.as_view(), name="reviews"),
    path("screening/reviews/<int:pk>/", screening.ReviewPage.as_view(), name="review"),
]

API = {
    "members": MemberApi,
    "agents": AgentApi,
    "holders": HolderApi,
    "onboardings": OnboardingApi,
    "accounts": AccountApi,
    "positions": PositionApi,
    "watch-lists": WatchListApi,
    "firm-screening": FirmScreeningApi,
    "screening-alerts": AlertApi,
    "users": UserApi,
    "webhooks": WebhookApi,
    "webhook-deliveries": DeliveryApi,
    "approvals": ApprovalApi,
    "notifications": inbox.NotificationApi,
    "audit": AuditApi,
}
