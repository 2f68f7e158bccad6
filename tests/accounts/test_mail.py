"""Mail through a real SMTP server on loopback."""

from itertools import count

import pytest

from accounts.inbox.mail import queue_password_link, send_waiting_mail
from accounts.models import RefusedMail, User
from core import clock
from core.models import Incident
from core.notifications import notify
from tests.house import THURSDAY, WEDNESDAY, moment
from tests.servers.mail import mail_server


@pytest.fixture
def replies(settings):
    """By a part of the command, what the server says in place of 250. Under `received`, who got mail."""
    said = {}

    def objection(command):
        reply = next((reply for part, reply in said.items() if isinstance(part, bytes) and part in command), None)
        return reply() if callable(reply) else reply

    with mail_server(objection) as (url, received):
        settings.EMAIL_BACKEND = "django.core.mail.backends.smtp.EmailBackend"
        settings.EMAIL_HOST, settings.EMAIL_PORT = "127.0.0.1", int(url.rpartition(":")[2])
        said["received"] = lambda: [each["To"].partition("@")[0] for each in received]
        yield said


def send_at(day, hour):
    with clock.held_at(moment(day, hour)):
        send_waiting_mail()


def test_a_mailbox_that_does_not_exist_is_given_up_shown_and_holds_back_nothing(house, replies):
    house.user("operator")
    tries = count(1)
    replies[b"<M01@"] = lambda: b"550 5.1.1 No such user (%d)" % next(tries)
    notify([house.user("M01")] * 25, "Done")
    queue_password_link(house.user("M02"), invited=False)
    send_waiting_mail()
    send_at(THURSDAY, "10:00")
    assert replies["received"]() == ["M02", "operator"] and next(tries) == 26
    assert Incident.objects.open().get().cause == "Mail to M01 is not delivered: 550 5.1.1 No such user (25)"

    browser, url = house.browser("operator"), "/admin/accounts/refusedmail/"
    assert "No such user" in browser.get(url).text
    User.objects.filter(username="M01").update(email="right@test.invalid")
    browser.post(url, {"action": "again", "_selected_action": [RefusedMail.objects.first().pk]})
    send_waiting_mail()
    assert replies["received"]()[2:] == ["right"] and not Incident.objects.open().exists()


def test_a_full_mailbox_is_tried_again_at_growing_intervals(house, replies):
    replies[b"<M01@"] = b"452 4.2.2 Mailbox full"
    notify([house.user("M01"), house.user("M02")], "Done")
    for hour in ("10:00", "10:00:30", "10:01", "10:05"):
        send_at(WEDNESDAY, hour)
    refused = RefusedMail.objects.get()
    assert (refused.attempts, refused.next_try) == (2, moment(WEDNESDAY, "10:06"))
    del replies[b"<M01@"]
    send_at(WEDNESDAY, "10:06")
    assert replies["received"]() == ["M02", "M01"] and not RefusedMail.objects.exists()


def test_a_server_that_hangs_up_after_two_mails_is_called_again(house, replies):
    turns = count(1)
    replies[b"FROM:"] = lambda: None if next(turns) % 3 else b"421 Too many messages"
    notify([house.user("M01")] * 5, "Done")
    send_waiting_mail()
    assert replies["received"]() == ["M01"] * 5 and not RefusedMail.objects.exists()


def test_no_mail_is_given_up_because_our_own_address_is_refused(house, replies):
    replies[b"FROM:"] = b"550 Sender not allowed"
    notify([house.user("M01")], "Done")
    send_waiting_mail()
    assert Incident.objects.open().get().code == "mail_server"
    del replies[b"FROM:"]
    send_waiting_mail()
    assert replies["received"]() == ["M01"] and not Incident.objects.open().exists()
