"""Finds document numbers in the prose that the lists wrap them in."""

import re
import unicodedata

from accounts.screening.documents import document_keys, foreign_document_keys

_DOCUMENT_LABEL = re.compile(
    r"passport|pasaporte|c[eé]dula|identi|regist|licen[cs]e|fiscal|\btax\b|mercantil|electoral|cartilla|tarjeta"
    r"|\b(?:id|number|no|nit|cc|ce|ruc|rif|rfc|rtn|curp|dni|nie|cui[tp]?|cif|ife|ssn|fein|cnp|rsin|uscc|cr)\b",
    re.IGNORECASE,
)
# These carry a number, but not one that a holder is identified by.
_OTHER_LABEL = re.compile(
    r"phone|fax|telex|address|website|linked to|\b[afn]ka\b|\b[dp]ob\b|sanctions|executive order|prohibited"
    r"|\bimo\b|maritime|gazette|branch unit|\bisin\b|\bfile\b",
    re.IGNORECASE,
)
_DATE = re.compile(
    r"(?<![\w./-])(?:\d{1,2}([./-])\d{1,2}\1(?:19|20)\d\d|(?:19|20)\d\d-(?:19|20)\d\d|(?:19|20)\d\d-\d\d-\d\d"
    r"|(?:\d{1,2} )?(?i:jan|feb|mar|apr|may|jun|jul|aug|sep|oct|nov|dec)[a-z]*\.? \d{4})(?![\w/-]|\.\d)"
)
_ENUMERATOR = re.compile(r"\(\w\)|(?<!\S)\w\)")
_PIECE = r"[A-Z0-9./-]*\d[A-Za-z0-9./-]*"
_NUMBER = re.compile(
    rf"(?<![A-Z0-9])(?P<series>(?:(?!ID |NO )[A-Z]{{1,4}}(?:-[A-Z])? )?)(?P<body>{_PIECE}(?: {_PIECE})*)"
)
# A number as a spreadsheet saves it again: 79,000,111 or 79000111.0.
_SAVED_NUMBER = re.compile(r"(?<![\w.,/-])(?:(\d{1,3}(?:,\d{3}){2,3})|(\d{5,})[.,]00?)(?![\w.,/-])")
_COUNTRY = re.compile(r"\(([A-Z][^()\d]+)\)")
_NATIONALITY_LETTER = re.compile(r"^[VE][ -]?(?=[\d.]+$)")
_COLOMBIAN_LABEL = re.compile(r"\b(?:nit|cc|c[eé]dula)\b", re.IGNORECASE)


def keys_in_remarks(remarks: str) -> set[str]:
    """Keys of the documents among OFAC's remarks, which read `Label number (Country); alt. Label number…`."""
    keys: set[str] = set()
    for clause in remarks.split(";"):
        if number := _NUMBER.search(clause):
            label = clause[: number.start("body")]
            if is_document_label(label):
                countries = _COUNTRY.findall(clause, number.end())
                keys |= keys_in_field(clause[number.start() :], label=label, country=" ".join(countries))
    return keys


def is_document_label(label: str) -> bool:
    words = label.replace(".", "")
    return bool(_DOCUMENT_LABEL.search(words)) and not _OTHER_LABEL.search(words)


def keys_in_field(text: str, *, label: str = "", country: str = "") -> set[str]:
    """Keys of every number in a field that holds documents, less its dates of issue and expiry."""
    local_label = bool(_COLOMBIAN_LABEL.search(label.replace(".", "")))
    is_colombian = "colombia" in f"{country} {text}".lower() or (local_label and not country)
    keys_of = document_keys if is_colombian else foreign_document_keys
    keys: set[str] = set()
    text = "".join(str(unicodedata.decimal(each, each)) for each in text) if not text.isascii() else text
    text = _SAVED_NUMBER.sub(lambda found: (found[1] or found[2]).replace(",", ""), text)
    for number in _NUMBER.finditer(_DATE.sub(";", _ENUMERATOR.sub(";", " ".join(text.split())))):
        whole = number[0].rstrip(".")
        keys |= keys_of(whole)
        if local_label:
            keys |= keys_of(_NATIONALITY_LETTER.sub("", whole))
        # One or two capitals are a passport's series; more may be the end of the label.
        if len(number["series"].strip()) > 2:
            keys |= keys_of(number["body"])
    return keys
