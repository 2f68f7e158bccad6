"""Codes are stored, and people read words."""

import ast
import re
from pathlib import Path

import pytest
from django.core.files.uploadedfile import SimpleUploadedFile
from django.utils import translation

from core import audit
from core.alarms import raise_alarm
from core.jobs import JobRun
from core.words import codes, facts
from core.words.ledger import ledger_account
from tests.house import WEDNESDAY
from tests.portal.raw_words import faults_in

ROOT = Path(__file__).parents[2]
PACKAGES = ("core", "market", "accounts", "guarantees", "clearing", "portal")


def audit_calls(source):
    """Each call that writes to the audit trail, with the expressions that may give its action."""
    for function in ast.walk(ast.parse(source)):
        if not isinstance(function, ast.FunctionDef):
            continue
        nodes = list(ast.walk(function))
        assigned = {ast.unparse(node.targets[0]): node.value for node in nodes if isinstance(node, ast.Assign)}
        for call in nodes:
            if isinstance(call, ast.Call) and ast.unparse(call.func) in ("audit.record", "audit.record_all"):
                action = assigned.get(ast.unparse(call.args[1]), call.args[1])
                yield call, [action.body, action.orelse] if isinstance(action, ast.IfExp) else [action]


def is_worded(action):
    """An action that ends in a state's code needs its family, which takes every label of those states."""
    if isinstance(action, ast.JoinedStr):
        pattern = "".join(re.escape(part.value) if isinstance(part, ast.Constant) else r"\w+" for part in action.values)
        return any(re.fullmatch(pattern, known) for known in codes.ACTIONS)
    return isinstance(action, ast.Constant) and action.value in codes.ACTIONS


def unworded(source):
    for call, actions in audit_calls(source):
        yield from (ast.unparse(action) for action in actions if not is_worded(action))
        named = {keyword.arg for keyword in call.keywords if keyword.arg} - facts.WRAPPERS - {"subject", "firm"}
        yield from (name for name in named if not facts.label_of(name))


def unlabelled_results():
    results = JobRun.objects.values_list("result", flat=True)
    return {name for result in results for name in result if not facts.label_of(name)}


def test_every_audit_action_and_detail_has_its_wording():
    """Add what is missing to portal/wording/."""
    sources = [path.read_text() for package in PACKAGES for path in (ROOT / package).rglob("*.py")]
    writers = [source for source in sources if "audit.record" in source]
    assert len(writers) > 50
    assert [missing for source in writers for missing in unworded(source)] == []
    made_up = "def act(a, s):\n audit.record(a, 'kite.flown', s, windy=1)\n audit.record(a, f'kite.{s}', s)"
    assert list(unworded(made_up)) == ["'kite.flown'", "windy", "f'kite.{s}'"]


@pytest.mark.parametrize(
    ("language", "text", "fault"),
    [
        ("en", "trade.allocated", "code"),
        ("es", "La tarea repo_admission_end falló", "code"),
        ("en", "fractions: {'T0101': 5}", "dictionary"),
        ("en", "cash:M01 → house", "ledger account"),
        ("es", "<code>(system)</code>", "system"),
        ("es", "Un paquete en estado T.", "letter"),
        ("es", "Settlement date", "not in es"),
        ("es", "No price of the day", "not in es"),
        ("en", "Falta el precio", "not in en"),
        ("es", "Escriba <code>trade_date</code> en clientes.xlsx", None),
    ],
)
def test_the_check_of_pages_notices_each_kind_of_fault(language, text, fault):
    assert [each for each, _text in faults_in(f"<p>{text}</p>", language)] == ([fault] if fault else [])


def test_ledger_accounts_titles_and_details_are_said_in_words():
    assert ledger_account("cash:M01") == "Cash account of M01"
    assert ledger_account("collateral:M01:position:T0101") == "Position guarantee · M01/T0101"
    assert ledger_account("house:delays") == "Clearing house · Delays"
    assert codes.retold("M01 · Liquidación diaria") == "M01 · Daily settlement"
    assert codes.retold("2026-07-08 fees") == "2026-07-08 Fees"
    assert codes.retold("ana_maria fees") == "ana_maria fees"
    details = {"side": "buy", "fractions": {"T0101": 1500}, "amount": 2000, "values": {"id": 7, "member": 3}}
    assert facts.in_words(details) == "Side: Buy; Accounts: (T0101: 1,500); Amount: $\xa02,000"


def test_the_audit_page_has_words_and_its_api_and_export_keep_the_codes(house):
    audit.record(None, "trade.allocated", "T1", "M01", side="buy", fractions={"T0101": 60})
    browser = house.browser("M01", "es")
    page = browser.get("/audit/?search=operacion asignada").text
    assert "Operación asignada" in page and "Cámara (automático)" in page and "T0101: 60" in page
    assert list(faults_in(page, "es")) == []
    assert "(system),trade.allocated,T1" in browser.get("/audit/?export=csv").getvalue().decode()
    [record] = house.api("M01").get("/api/v1/audit/?search=trade.allocated").json()["results"]
    assert (record["actor"], record["action"]) == ("(system)", "trade.allocated")


def test_an_alarm_names_its_job_in_the_readers_language(house):
    operator = house.user("operator")
    raise_alarm(WEDNESDAY, "daily_settlement", "failed")
    assert house.inbox("operator") == ["The job “Daily settlement” of 2026-07-08 has failed."]
    with translation.override("es"):
        assert "“Liquidación diaria”" in operator.notifications.get().text


def test_the_spanish_template_of_clients_is_in_spanish_and_uploads_as_it_comes(house):
    browser = house.browser("M01", "es")
    template = browser.get("/holders/upload/template/?export=csv").getvalue()
    assert template.decode("utf-8-sig").startswith("Tipo de documento,")
    assert b"_" not in template and b"taxpayer" not in template and b"cash" not in template
    preview = browser.post("/holders/upload/", {"file": SimpleUploadedFile("clientes.csv", template)})
    browser.post(preview.url)
    assert house.members["M01"].accounts.filter(holder__tax_status="taxpayer", book="cash", kind="isa").count() == 2
