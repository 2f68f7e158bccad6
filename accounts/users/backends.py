from typing import Any

from django.contrib.auth.backends import ModelBackend

from accounts.users.models import User


class PortalBackend(ModelBackend):
    def user_can_authenticate(self, user: Any) -> bool:
        return user.can_sign_in

    def get_user(self, user_id: Any) -> User | None:
        user = User.objects.select_related("member", "agent").filter(pk=user_id).first()
        return user if user and user.can_sign_in else None
