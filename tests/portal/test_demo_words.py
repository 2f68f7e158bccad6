"""Every page and PDF of the demo, in both languages, says what it has in words."""

import ast
from datetime import date

from django.utils import translation

from accounts.models import User
from portal.demo.market import load_demo_market
from tests.portal.crawl import LANGUAGES, AsMarkup, crawl, varied_addresses
from tests.portal.raw_words import faults_in
from tests.portal.test_words import ROOT, unlabelled_results

ROLES = ("m01", "agent", "exchange", "operator")


def typed_in_the_demo():
    """The names, reasons and notes that its made-up people wrote, longest first. Nobody translates those."""
    nodes = [node for path in (ROOT / "portal/demo").glob("*.py") for node in ast.walk(ast.parse(path.read_text()))]
    texts = {node.value for node in nodes if isinstance(node, ast.Constant) and isinstance(node.value, str)}
    return sorted((text for text in texts if " " in text.strip()), key=len, reverse=True)


def test_no_page_or_pdf_has_a_code_a_dictionary_or_the_other_language(db, monkeypatch):
    monkeypatch.setattr("core.web.pdf.load_weasyprint", lambda: AsMarkup)
    with translation.override("es"):
        load_demo_market(date(2026, 7, 15))
    users = [None, *User.objects.filter(username__in=ROLES)]
    sights = [sight for user in users for sight in crawl(user, varied_addresses(user))]
    for language in LANGUAGES:
        seen = {sight.address for sight in sights if sight.language == language}
        assert len(seen) > 150 and sum(address.endswith(".pdf") for address in seen) > 15
    typed, logins = typed_in_the_demo(), set(User.objects.values_list("username", flat=True))
    faults = {
        (fault, text): f"{sight.address} for {sight.who} in {sight.language}: {fault}: {text}"
        for sight in sights
        for fault, text in faults_in(sight.markup, sight.language, typed, logins)
    }
    assert not faults, "\n".join(faults.values())
    assert unlabelled_results() == set()
