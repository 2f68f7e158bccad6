from django.urls import path

from accounts.members.api import MemberApi
from accounts.positions.api import PositionApi
from accounts.positions.views import PositionList
from accounts.sas.api import AccountApi
from accounts.sas.views import AccountList
from accounts.users import sign_in, token_views

urlpatterns = [
    path("login/", sign_in.SignIn.as_view(), name="login"),
    path("logout/", sign_in.SignOut.as_view(), name="logout"),
    path("tokens/", token_views.TokenPage.as_view(), name="tokens"),
    path("tokens/<int:pk>/revoke/", token_views.RevokeToken.as_view(), name="revoke-token"),
    path("accounts/", AccountList.as_view(), name="accounts"),
    path("positions/", PositionList.as_view(), name="positions"),
]

API = {"members": MemberApi, "accounts": AccountApi, "positions": PositionApi}
