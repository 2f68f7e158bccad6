import re
import time
from types import SimpleNamespace

import pytest
from django.core import mail
from django_otp.oath import totp
from django_otp.plugins.otp_totp.models import TOTPDevice

from accounts.inbox.mail import send_waiting_mail
from accounts.models import ApiToken, Member, User
from accounts.security.addresses import client_address
from accounts.users import services
from core.models import Message
from tests.house import PASSWORD, refused

NEW_PASSWORD = {"new_password1": "otra clave bien larga", "new_password2": "otra clave bien larga"}


def sign_in(house, who="M01", password=PASSWORD, **meta):
    client = house.browser()
    return client, client.post("/login/", {"username": who, "password": password}, **meta)


def mailed_path():
    send_waiting_mail()
    return re.search(r"/password/\S+", mail.outbox[-1].body)[0]


def test_an_invited_user_chooses_a_password_and_gets_only_its_profile(house):
    form = {"username": "eva", "name": "Eva Prueba", "document": "CC 1", "email": "eva@test.invalid", "language": "es"}
    house.browser("M01").post("/users/new/", {**form, "profiles": ["inquiry"], "member": house.members["M02"].pk})
    link, visitor = mailed_path(), house.browser()
    assert link not in str(list(Message.objects.values()))
    visitor.post(visitor.get(link).url, NEW_PASSWORD)
    assert "expired" in house.browser().get(link, follow=True).text
    client, _ = sign_in(house, "EVA", NEW_PASSWORD["new_password1"])
    assert [client.get(url).status_code for url in ("/trades/", "/allocation/", "/users/")] == [200, 403, 403]
    assert User.objects.get(username="eva").member.code == "M01"


def test_administrators_manage_their_own_firm_only_and_one_always_remains(house):
    admin, colleague = house.user("M01"), house.user("M01.signer")
    for actor, user in ((admin, house.user("M04")), (colleague, admin), (admin, house.user("operator"))):
        with refused("forbidden"):
            services.change_access(actor=actor, user=user, profiles=["inquiry"], is_active=True)
    with refused("last_administrator"):
        services.change_access(actor=admin, user=admin, profiles=["inquiry"], is_active=True)
    with refused("invalid_profiles"):
        services.change_access(
            actor=house.user("A01"), user=house.user("A01.inquiry"), profiles=["signer"], is_active=True
        )
    client, api = house.browser("M01.signer"), house.api("M01.signer")
    services.change_access(actor=admin, user=colleague, profiles=["signer"], is_active=False)
    assert (client.get("/").status_code, api.get("/api/v1/day/").status_code) == (302, 401)


def test_a_forgotten_password_tells_nobody_who_exists_and_cannot_flood(house):
    house.user("M01")
    addresses = ["nobody@test.invalid"] + ["m01@TEST.invalid"] * 5
    assert {house.browser().post("/password/forgotten/", {"email": each}).url for each in addresses} == {"/login/"}
    assert mailed_path() and len(mail.outbox) == 3


def test_five_failures_lock_the_name_until_it_is_unlocked(house):
    user = house.user("M01.inquiry")
    for spelling in ("M01.inquiry", "m01.inquiry", " M01.INQUIRY", "M01.Inquiry", "Ｍ01.inquiry"):
        sign_in(house, spelling, "wrong")
    assert sign_in(house, user.username)[1].status_code == 429
    house.browser("M01").post(f"/users/{user.pk}/", {"unlock": "", "profiles": ["inquiry"], "is_active": "on"})
    assert sign_in(house, user.username)[1].status_code == 302


def test_an_idle_session_ends_even_if_its_page_keeps_refreshing(house, monkeypatch):
    client, start = house.browser("M01"), time.time()
    for minutes, headers, status in ((0, {}, 200), (15, {}, 200), (30, {"X-Background": "1"}, 200), (36, {}, 302)):
        monkeypatch.setattr("accounts.security.gate.time", SimpleNamespace(time=lambda m=minutes: start + m * 60))
        assert client.get("/trades/", headers=headers).status_code == status


def enrol(client):
    client.get("/me/")
    return client.post("/me/", {"code": f"{totp(TOTPDevice.objects.get().bin_key):06}"}).context["codes"]


def test_where_a_second_factor_is_required_nothing_opens_without_it(house, settings):
    settings.SECOND_FACTOR_REQUIRED, settings.OTP_TOTP_THROTTLE_FACTOR = True, 0
    house.user("operator")
    client, _ = sign_in(house, "operator")
    assert [client.get(url).url.split("?")[0] for url in ("/", "/admin/", "/tokens/")] == ["/me/"] * 3
    codes = enrol(client)
    assert client.get("/admin/").status_code == 200
    client, _ = sign_in(house, "operator")
    assert [client.get(url).url.split("?")[0] for url in ("/admin/", "/me/")] == ["/login/verify/"] * 2
    assert client.get("/api/v1/day/").status_code == 403
    device = TOTPDevice.objects.get()
    used = f"{totp(device.bin_key, drift=device.last_t - int(time.time()) // 30):06}"
    assert "wrong or has been used" in client.post("/login/verify/", {"code": used}).text
    assert client.post("/login/verify/?next=//elsewhere.invalid", {"code": codes[0].upper()}).url == "/"
    assert client.get("/").status_code == 200
    assert "wrong or has been used" in sign_in(house, "operator")[0].post("/login/verify/", {"code": codes[0]}).text


def test_wrong_codes_slow_down_recovery_codes_too(house, settings):
    settings.OTP_TOTP_THROTTLE_FACTOR = 600
    codes = enrol(house.browser("M01"))
    client, _ = sign_in(house)
    client.post("/login/verify/", {"code": "abc"})
    assert "Too many wrong codes" in client.post("/login/verify/", {"code": codes[0]}).text


def test_a_reset_ends_sessions_tokens_and_the_second_factor(house):
    client, api = house.browser("M01.inquiry"), house.api("M01.inquiry")
    enrol(client)
    services.reset_credentials(actor=house.user("M01"), user=house.user("M01.inquiry"))
    assert (client.get("/").status_code, api.get("/api/v1/day/").status_code) == (302, 401)
    assert not TOTPDevice.objects.exists() and mailed_path()


@pytest.mark.parametrize(
    ("peer", "forwarded", "expected"),
    [
        ("198.51.100.9", "203.0.113.5", "198.51.100.9"),
        ("192.0.2.1", "203.0.113.5", "203.0.113.5"),
        ("192.0.2.1", "203.0.113.5, 198.51.100.9, 192.0.2.2", "198.51.100.9"),
        ("::ffff:192.0.2.1", "[2001:db8::1]:443", "2001:db8::1"),
        ("192.0.2.1", "203.0.113.5, junk", None),
    ],
)
def test_only_our_proxies_are_believed(rf, settings, peer, forwarded, expected):
    settings.TRUSTED_PROXIES = ["192.0.2.0/24"]
    assert client_address(rf.get("/", REMOTE_ADDR=peer, HTTP_X_FORWARDED_FOR=forwarded)) == expected


def test_the_allow_list_covers_sign_in_sessions_and_tokens(house):
    client, api, away = house.browser("M01"), house.api("M01"), {"REMOTE_ADDR": "198.51.100.9"}
    assert "your own address" in client.post("/security/", {"allowed_networks": "203.0.113.0/24"}).text
    assert "not an IP address" in client.post("/security/", {"allowed_networks": "office"}).text
    client.post("/security/", {"allowed_networks": "203.0.113.0/24\n127.0.0.1"})
    assert Member.objects.get(code="M01").allowed_networks == ["203.0.113.0/24", "127.0.0.1"]
    assert api.get("/api/v1/day/").status_code == client.get("/").status_code == 200
    answers = (api.get("/api/v1/day/", **away), client.get("/", **away), sign_in(house, **away)[1])
    assert [answer.status_code for answer in answers] == [403] * 3
    assert house.browser("M04").get("/", **away).status_code == 200


def test_a_token_is_hashed_scoped_and_revocable(house):
    client = house.browser("M01")
    assert "secret" not in client.post("/tokens/", {"name": "x", "scopes": ["operate"]}).context
    secret = client.post("/tokens/", {"name": "ERP", "scopes": ["read"]}).context["secret"]
    assert secret not in str(list(ApiToken.objects.values()))

    def status(path):
        return house.browser().get(path, headers={"Authorization": f"Bearer {secret}"}).status_code

    assert [status(path) for path in ("/api/v1/trades/", "/api/v1/positions/", "/trades/")] == [200, 403, 302]
    client.post(f"/tokens/{ApiToken.objects.get().pk}/revoke/")
    assert status("/api/v1/trades/") == 401


def test_mail_waits_while_the_server_is_down(house, monkeypatch):
    services.reset_credentials(actor=None, user=house.user("M01"))
    with monkeypatch.context() as outage:
        outage.setattr(
            "django.core.mail.backends.locmem.EmailBackend.open", lambda self: (_ for _ in ()).throw(OSError())
        )
        send_waiting_mail()
    assert mail.outbox == [] and mailed_path()


def test_the_administrator_searches_the_firms_own_trail(house):
    house.holder("Ana Buscada")
    house.holder("Eva Buscada", member="M04")
    page = house.browser("M01").get("/audit/?search=buscada&since=2026-07-08").text
    assert "Ana Buscada" in page and "Eva Buscada" not in page
