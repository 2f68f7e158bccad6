"""Whatever is sent here goes to the loopback server that `receiver` starts."""

import hashlib
import hmac
import json
import re
import shutil
import ssl
import subprocess
import threading
import time
from contextlib import contextmanager, suppress
from datetime import timedelta
from http.server import BaseHTTPRequestHandler, HTTPServer

import pytest
from django.db import transaction
from django.utils import timezone

from accounts.models import Delivery, Member, Webhook
from accounts.webhooks.sending import send_due_deliveries
from accounts.webhooks.services import allow_internal, register_webhook
from core.models import AuditRecord
from core.notifications import notify
from portal.timetable.tasks import chores
from tests.commands import missing
from tests.house import refused

URL = "https://hooks.test.invalid/in"


class Receiver(BaseHTTPRequestHandler):
    def do_POST(self):
        self.server.seen.append((self.path, self.headers, self.rfile.read(int(self.headers["Content-Length"]))))
        self.send_response_only(self.server.status)
        self.send_header("Location", "/elsewhere")
        with suppress(OSError):
            for _ in range(self.server.drips):
                self.send_header("Drip", "1")
                self.flush_headers()
                time.sleep(0.05)
            self.end_headers()


@contextmanager
def receiving(tls=None):
    with HTTPServer(("127.0.0.1", 0), Receiver) as server:
        if tls:
            server.socket = tls.wrap_socket(server.socket, server_side=True)
        server.seen, server.status, server.drips = [], 204, 0
        server.url = f"{'https' if tls else 'http'}://127.0.0.1:{server.server_port}/in?k=1"
        threading.Thread(target=server.serve_forever, args=[0.01]).start()
        try:
            yield server
        finally:
            server.shutdown()


@pytest.fixture
def receiver():
    with receiving() as server:
        yield server


def certify(folder, name, *extensions, issuer=None):
    """Writes a throwaway key and its certificate, good for a day."""
    if not shutil.which("openssl"):
        missing("openssl")
    command = "openssl req -x509 -config /dev/null -newkey ec -pkeyopt ec_paramgen_curve:P-256 -nodes -days 1"
    command += f" -subj /CN={name} -keyout {name}.key -out {name}.pem"
    command += "".join(f" -addext {each}" for each in extensions)
    command += f" -CA {issuer}.pem -CAkey {issuer}.key" if issuer else ""
    subprocess.run(command.split(), cwd=folder, check=True, capture_output=True)


@pytest.fixture
def webhook(house, receiver):
    webhook = register_webhook(actor=house.user("M01"), url=receiver.url)
    allow_internal(actor=house.user("operator"), webhook=webhook, allowed=True)
    return webhook


def tell(house, *users):
    notify([house.user(who) for who in users], "%(user)s asks for your approval.", "/approvals/7/", user="ana")


def test_a_notification_is_posted_once_and_signed(house, receiver, webhook):
    tell(house, "M01", "M01.2", "M02", "operator")
    chores()
    chores()
    [(path, headers, body)] = receiver.seen
    sent_at, digest = re.fullmatch(r"t=(\d+),v1=(\w+)", headers["Crcc-Signature"]).groups()
    assert digest == hmac.new(webhook.secret.encode(), f"{sent_at}.".encode() + body, hashlib.sha256).hexdigest()
    assert path == "/in?k=1" and abs(int(sent_at) - time.time()) < 60
    event = json.loads(body)
    assert (event["firm"], event["at"], event["path"]) == ("M01", "2026-07-08T10:00:00-05:00", "/approvals/7/")
    assert event["text"]["en"] == "ana asks for your approval." != event["text"]["es"]
    [listed] = house.api("M01").get("/api/v1/webhook-deliveries/").json()["results"]
    assert (listed["event"], listed["state"]) == (event["id"], "done")
    assert event["id"] in house.browser("M01").get("/webhooks/").text
    assert house.api("M02").get("/api/v1/webhook-deliveries/").json()["results"] == []


@pytest.mark.parametrize(
    ("name", "issuer", "error"),
    [("IP:127.0.0.1", "trusted", ""), ("DNS:other.invalid", "trusted", "tls"), ("IP:127.0.0.1", "unknown", "tls")],
)
def test_https_delivers_only_to_a_trusted_certificate_for_that_host(house, tmp_path, monkeypatch, name, issuer, error):
    for authority in ("trusted", "unknown"):
        certify(tmp_path, authority, "basicConstraints=critical,CA:TRUE", "keyUsage=critical,keyCertSign")
    certify(tmp_path, "receiver", f"subjectAltName={name}", issuer=issuer)
    monkeypatch.setenv("SSL_CERT_FILE", str(tmp_path / "trusted.pem"))
    tls = ssl.SSLContext(ssl.PROTOCOL_TLS_SERVER)
    tls.load_cert_chain(tmp_path / "receiver.pem", tmp_path / "receiver.key")
    with receiving(tls) as server:
        webhook = register_webhook(actor=house.user("M01"), url=server.url)
        allow_internal(actor=house.user("operator"), webhook=webhook, allowed=True)
        tell(house, "M01")
        send_due_deliveries()
    delivery = Delivery.objects.get()
    assert (delivery.state, delivery.error) == ("waiting" if error else "done", error)
    assert [body.decode() for _path, _headers, body in server.seen] == ([] if error else [delivery.body])


def test_an_act_that_is_rolled_back_queues_nothing(house, webhook):
    with transaction.atomic():
        tell(house, "M01")
        assert Delivery.objects.count() == 1
        transaction.set_rollback(True)
    assert not Delivery.objects.exists()


def test_a_redirect_is_a_failure_retried_ever_later_and_then_given_up(house, receiver, webhook):
    receiver.status, waits = 307, []
    tell(house, "M01")
    for _ in range(8):
        Delivery.objects.update(due_at=timezone.now() - timedelta(seconds=1))
        send_due_deliveries()
        send_due_deliveries()
        waits.append(round((Delivery.objects.get().due_at - timezone.now()) / timedelta(minutes=1)))
    assert waits[:7] == [1, 5, 15, 60, 180, 480, 720]
    assert [(path, body) for path, _, body in receiver.seen] == [("/in?k=1", receiver.seen[0][2])] * 8
    assert Delivery.objects.values_list("state", "error").get() == ("failed", "http_307")


def test_a_receiver_that_drips_is_cut_off(house, receiver, webhook, monkeypatch):
    monkeypatch.setattr("accounts.webhooks.transport.TIMEOUT_SECONDS", 0.3)
    receiver.drips, started = 80, time.monotonic()
    tell(house, "M01")
    send_due_deliveries()
    assert Delivery.objects.get().error == "timeout" and time.monotonic() - started < 3


def test_loopback_is_refused_until_an_operator_allows_it_in_the_admin(house, receiver):
    made = house.api("A01").post("/api/v1/webhooks/", {"url": receiver.url, "allows_internal": True}).json()
    tell(house, "A01")
    send_due_deliveries()
    assert (receiver.seen, Delivery.objects.get().error) == ([], "internal_address")
    assert "The address is not public." in house.browser("A01").get("/webhooks/").text
    admin, page = house.browser("operator"), f"/admin/accounts/webhook/{made['id']}/change/"
    assert made["secret"] not in admin.get(page).text
    assert admin.post(page, {"allows_internal": "on"}).status_code == 302
    tell(house, "A01")
    send_due_deliveries()
    assert len(receiver.seen) == 1
    assert AuditRecord.objects.get(action="webhook.internal_set").actor == "operator"


def test_the_secret_is_shown_once_and_only_the_firms_administrators_act(house):
    api, browser = house.api("M01"), house.browser("M01")
    page = browser.post("/webhooks/", {"url": URL})
    webhook = Webhook.objects.get()
    path = f"/api/v1/webhooks/{webhook.pk}/"
    assert webhook.secret in page.text
    assert "whsec_" not in browser.get("/webhooks/").text + api.get(path).text
    assert api.post(f"{path}secret/").json()["secret"] == Webhook.objects.get().secret != webhook.secret
    assert [house.api(who).delete(path).status_code for who in ("M02", "M01.signer", "operator")] == [404, 403, 403]
    assert house.browser("M02").post("/webhooks/", {"replace": webhook.pk}).status_code == 404
    tell(house, "M01")
    browser.post("/webhooks/", {"remove": webhook.pk})
    assert not Webhook.objects.exists() and not Delivery.objects.exists()


def test_under_four_eyes_a_second_administrator_approves(house):
    Member.objects.filter(code="M01").update(four_eyes=True)
    approval = house.api("M01").post("/api/v1/webhooks/", {"url": URL}).json()["approval"]
    assert not Webhook.objects.exists()
    decided = house.api("M01.2").post(f"/api/v1/approvals/{approval}/decision/", {"approve": True})
    assert Webhook.objects.get().url == URL and URL in decided.text


def test_unusable_urls_and_a_sixth_webhook_are_refused(house, settings):
    actor = house.user("M01")
    for _ in range(5):
        register_webhook(actor=actor, url=URL)
    with refused("too_many_webhooks"):
        register_webhook(actor=actor, url=URL)
    settings.DEMO = False
    for url in ("http://a.invalid/", "ftp://a.invalid", "https://u:p@a.invalid", "https://a.invalid:99999", f"{URL}ñ"):
        with refused("invalid_url"):
            register_webhook(actor=actor, url=url)
