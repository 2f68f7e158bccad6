"""Finds what a reader should never see in a page: a code, a dictionary, or the other language."""

import re
from functools import cache
from pathlib import Path

import polib
from lxml import html

SEEN = "//text()[not(ancestor::script or ancestor::style or ancestor::textarea)]"
SEEN += " | //@title | //@aria-label | //img[not(contains(@src, '/admin/img/'))]/@alt"  # not Django's own icons
QUOTED = "ancestor-or-self::*[self::code or self::pre or @translate='no']"
# Addresses, the names of files and of their columns, and a stored value's citation are what they are.
NO_WORDS = re.compile(r"\S+@\S+|https?://\S+|(?<!\S)/\S+|\S+\.(csv|xlsx|xml|pdf|txt|ods)\b|old_shares|^Arts?\. \d.*")
ALWAYS_RAW = {
    "system": re.compile(r"\(system\)"),
    "object": re.compile(r"<[\w.]+ object|\bobject \(\d+\)|Decimal\(|datetime\.|%\(\w+\)s|\{\{|\{%"),
}
RAW = {
    "code": re.compile(r"\b[a-z]{2,}(_[a-z0-9]+)+\b|\b[a-z]{3,}\.[a-z]{4,}\b"),
    "ledger account": re.compile(r"\b(cash|securities|collateral|house):\w"),
    "dictionary": re.compile(r"""[{\[]["']|["'][}\]]|\{\}|\[\]|\b(True|False)\b"""),
    "letter": re.compile(r"\b(state|estado) [A-Z]\b(?! ·)"),
}
FOREIGN = {
    "es": re.compile(r"\b(the|of|and|is|are|was|with|for|from|to|not|its|this|that|by|None)\b(?<!-by)"),
    "en": re.compile(r"\b(el|los|las|del|para|por|con|que|una|se|su|sin)\b|\b[a-z]+ción\b"),
}


@cache
def other_language():
    """By the page's language: the catalogue's texts that belong only to the other one."""
    catalogue = polib.pofile(str(Path(__file__).parents[2] / "locale/es/LC_MESSAGES/django.po"))
    english = {entry.msgid.casefold() for entry in catalogue}
    spanish = {entry.msgstr.casefold() for entry in catalogue}
    return {"es": english - spanish - {""}, "en": spanish - english - {""}}


def faults_in(markup, language, typed=(), logins=()):
    """Text marked as something to type or quote, such as a column's name, may be a code. What was `typed` stays."""
    for run in html.fromstring(markup).xpath(SEEN):
        if not (text := " ".join(run.split())):
            continue
        yield from ((fault, text) for fault, pattern in ALWAYS_RAW.items() if pattern.search(text))
        words = NO_WORDS.sub("", text)
        for phrase in typed:
            words = words.replace(phrase, "")
        faults = [fault for fault, pattern in RAW.items() if pattern.search(words)]
        is_a_code = text.isupper() or text in logins  # such as a share's symbol
        if FOREIGN[language].search(words) or (words.casefold() in other_language()[language] and not is_a_code):
            faults.append(f"not in {language}")
        holder = run.getparent().getparent() if run.is_tail else run.getparent()
        if faults and not holder.xpath(QUOTED):
            yield faults[0], text
