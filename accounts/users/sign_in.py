from typing import Any

from django.contrib.auth import views
from django.http import HttpResponse

from core import audit
from core.access import Open


class SignIn(views.LoginView):
    access = Open.TO_ALL
    template_name = "users/sign_in.html"

    def form_valid(self, form: Any) -> HttpResponse:
        user = form.get_user()
        audit.record(user, "user.signed_in", user, user.firm_code)
        return super().form_valid(form)


class SignOut(views.LogoutView):
    access = Open.TO_ALL
