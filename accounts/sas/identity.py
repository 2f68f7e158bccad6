"""One spelling for each identity document, so that a holder cannot be created twice."""

import re

from django.utils.translation import gettext as _
from stdnum.co import nit

from core.refusals import Refusal

NUMERIC_TYPES = ("CC", "TI", "RC", "NIT")


def normalise_document(kind: str, typed: str) -> str:
    """A NIT is kept as `900182389-4`, however it was typed; its check digit is verified."""
    text = re.sub(r"[.,]00?$", "", typed.strip())  # pasted from a cell with decimals
    text = re.sub(r"[\s.,'’]", "", text).upper().replace("–", "-")
    number = text.replace("-", "")
    if kind in NUMERIC_TYPES:
        number = number.removeprefix(kind).lstrip("0:")
    if not re.fullmatch("[0-9]{4,11}" if kind in NUMERIC_TYPES else "[A-Z0-9]{4,20}", number):
        raise _refuse("invalid_document", _("This is not a number of that type of document."))
    if kind != "NIT":
        if kind in NUMERIC_TYPES and "-" in text:
            raise _refuse("invalid_document", _("Only a NIT has a check digit."))
        return number
    base, digit = number[:-1], number[-1]
    if "-" not in text and _may_lack_check_digit(number):
        raise _refuse("check_digit_missing", _("Add the NIT's check digit, as in 900182389-4."))
    if "-" in text and not re.search(r"\d-\d$", text):
        raise _refuse("invalid_document", _("This is not a number of that type of document."))
    if digit != nit.calc_check_digit(base):
        raise _refuse("wrong_check_digit", _("The NIT's check digit does not match its number."))
    return f"{base}-{digit}"


def normalise_nit(typed: str) -> str:
    """A firm's, which may be left empty."""
    try:
        return normalise_document("NIT", typed) if typed.strip() else ""
    except Refusal as refusal:
        raise Refusal(refusal.code, refusal.message, field="nit") from refusal


def _may_lack_check_digit(number: str) -> bool:
    """Whether it could be a whole cédula or a whole nine-digit NIT. One in eleven would pass if it were cut."""
    return len(number) <= 8 or (len(number) == 9 and number[0] in "6789") or (len(number) == 10 and number[0] == "1")


def _refuse(code: str, message: str) -> Refusal:
    return Refusal(code, message, "1.4.1.2", field="document_number")
