import fcntl
import os
import re
import shutil

import pytest
from django.conf import settings
from playwright.sync_api import expect, sync_playwright

from tests.commands import missing, running_demo

expect.set_options(timeout=15_000)


@pytest.fixture(scope="session")
def chromium_path():
    names = (os.environ.get("CRCC_CHROMIUM", "chromium"), "chromium-browser", "google-chrome")
    return next(filter(None, map(shutil.which, names)), None) or missing("Chromium")


@pytest.fixture(scope="module")
def chromium(chromium_path):
    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=chromium_path)


@pytest.fixture(scope="session")
def demo_data(tmp_path_factory):
    """What a first `crcc demo` leaves. The parallel runners share it, since its week of history is slow to make."""
    common = tmp_path_factory.getbasetemp()
    if os.environ.get("PYTEST_XDIST_WORKER"):
        common = common.parent
    data, is_made = common / "first_demo", common / "first_demo.made"
    with (common / "first_demo.lock").open("w") as lock:
        fcntl.flock(lock, fcntl.LOCK_EX)
        if not is_made.exists():
            with running_demo(data):
                is_made.touch()
    return data


@pytest.fixture(scope="module")
def demo(chromium, demo_data, tmp_path_factory):
    """A real `crcc demo`, with its worker and beat; each module has its own."""
    data = shutil.copytree(demo_data, tmp_path_factory.mktemp("demo"), dirs_exist_ok=True)
    with running_demo(data) as running:
        yield running


@pytest.fixture
def sign_in(chromium, demo):
    """Opens a browser for a demo user, or for nobody. A script error or a blocked resource fails the test."""
    errors, contexts = [], []

    def open_for(username, language="en"):
        contexts.append(chromium.new_context(base_url=demo.url, locale=language))
        page = contexts[-1].new_page()
        page.on("pageerror", lambda error: errors.append(error))
        page.on("console", lambda line: errors.append(line.text) if line.type == "error" else None)
        page.goto("/")
        if username is None:
            return page
        page.locator("#id_username").fill(username)
        page.locator("#id_password").fill("demo-crcc")
        page.locator("#id_password").press("Enter")
        expect(page).to_have_url(re.compile(r":\d+/$"))
        return page

    yield open_for
    for context in contexts:
        context.close()
    assert errors == []


@pytest.fixture(scope="module")
def _database_beside_playwright():
    """Playwright keeps an event loop in this thread, which Django would take for asynchronous code."""
    with pytest.MonkeyPatch.context() as patch:
        patch.setenv("DJANGO_ALLOW_ASYNC_UNSAFE", "1")
        yield


@pytest.fixture
def browser_of(chromium, live_server, live_house):
    contexts = []

    def open_for(who):
        session = live_house.browser(who).cookies[settings.SESSION_COOKIE_NAME]
        contexts.append(chromium.new_context(base_url=live_server.url, locale="en"))
        contexts[-1].add_cookies([{"name": session.key, "value": session.value, "url": live_server.url}])
        page = contexts[-1].new_page()
        page.goto("/inbox/")
        return page

    yield open_for
    for context in contexts:
        context.close()
