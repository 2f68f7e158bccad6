"""xgettext does not look inside an f-string, so a text that is only there would stay in English."""

import ast

import polib

from tests.portal.test_words import ROOT

PACKAGES = ("accounts", "clearing", "core", "guarantees", "market", "portal")


def texts_in_f_strings(source):
    fields = (node for node in ast.walk(ast.parse(source)) if isinstance(node, ast.FormattedValue))
    for call in (node for field in fields for node in ast.walk(field) if isinstance(node, ast.Call)):
        if getattr(call.func, "id", "") in ("_", "gettext") and isinstance(call.args[0], ast.Constant):
            yield call.args[0].value


def test_every_text_inside_an_f_string_is_in_the_catalogue():
    known = {entry.msgid for entry in polib.pofile(ROOT / "locale/es/LC_MESSAGES/django.po") if not entry.obsolete}
    sources = [path.read_text() for package in PACKAGES for path in (ROOT / package).rglob("*.py")]
    texts = {text for source in sources if "_('" in source for text in texts_in_f_strings(source)}
    assert texts and not texts - known
