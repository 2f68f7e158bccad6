"""The second factor: an authenticator app (TOTP), with recovery codes for when it is lost."""

import secrets

from django.db import transaction
from django.utils.translation import gettext as _
from django_otp.plugins.otp_totp.models import TOTPDevice

from accounts.users.models import RecoveryCode, User
from accounts.users.tokens import digest_of
from core import audit
from core.refusals import Refusal

RECOVERY_CODES = 10
SESSION_KEY = "verified_device"


def device_of(user: User) -> TOTPDevice | None:
    return TOTPDevice.objects.filter(user=user, confirmed=True).first()


def device_to_enrol(user: User) -> TOTPDevice:
    draft = TOTPDevice.objects.filter(user=user, confirmed=False).first()
    return draft or TOTPDevice.objects.create(user=user, name="app", confirmed=False)


def check_code(device: TOTPDevice, code: str) -> None:
    """Each code works once. Failures are counted, and so must commit before the refusal is raised."""
    typed = "".join(filter(str.isalnum, code)).lower()
    with transaction.atomic():
        device = TOTPDevice.objects.select_for_update().get(pk=device.pk)
        allowed = device.verify_is_allowed()[0]
        recovered = allowed and RecoveryCode.objects.filter(user=device.user, digest=digest_of(typed)).delete()[0]
        if recovered:
            device.throttle_reset()
            audit.record(device.user, "user.recovery_code_used", device.user, device.user.firm_code)
        if recovered or device.verify_token(typed):
            return
    if not allowed:
        raise Refusal("too_many_attempts", _("Too many wrong codes. Wait a little and try again."), field="code")
    raise Refusal("wrong_code", _("That code is wrong or has been used."), field="code")


def enrol(*, actor: User, code: str) -> list[str]:
    """Confirm the app with one of its codes, and return recovery codes that cannot be read again."""
    device = device_of(actor) or device_to_enrol(actor)
    check_code(device, code)
    codes = [secrets.token_hex(8) for _ in range(RECOVERY_CODES)]
    with transaction.atomic():
        TOTPDevice.objects.filter(pk=device.pk).update(confirmed=True)
        actor.recovery_codes.all().delete()
        RecoveryCode.objects.bulk_create(RecoveryCode(user=actor, digest=digest_of(each)) for each in codes)
        audit.record(actor, "user.second_factor_set", actor, actor.firm_code)
    return ["-".join(each[start : start + 4] for start in range(0, 16, 4)) for each in codes]


def remove_second_factor(user: User) -> None:
    TOTPDevice.objects.filter(user=user).delete()
    user.recovery_codes.all().delete()
