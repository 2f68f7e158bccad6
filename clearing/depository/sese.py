"""The depository's messages: sese.023 out, sese.024 and sese.025 in."""

import re
from typing import Any, NamedTuple

from lxml import etree

from clearing.depository.iso20022 import NAMESPACE, document, party
from core.messages import Message
from core.transfers import Movement

MOST_BYTES = 1_000_000


class BadAnswer(ValueError):
    """Its text is the cause that is kept beside the file."""


class Answer(NamedTuple):
    """What one file says of one movement. `settled` counts every part so far; with `closes`, no more will move."""

    order: int
    line: int
    settled: int = 0
    isin: str = ""
    closes: bool = False


def transaction_id(order: int, line: int) -> str:
    return f"CRCC-{order}-{line}"


def safekeeping_account(account: str) -> str:
    """A ledger account within the 35 characters that the schema allows."""
    return account.removeprefix("securities:").removeprefix("collateral:").replace(":", "/")


def instruction(order: Message, line: int, movement: Movement, isin: str) -> bytes:
    context = order.body["context"]
    source, target = safekeeping_account(movement.source), safekeeping_account(movement.target)
    pledges, frees = (account.startswith("collateral:") for account in (movement.target, movement.source))
    content = {
        "TxId": transaction_id(order.pk, line),
        "SttlmTpAndAddtlParams": {"SctiesMvmntTp": "DELI", "Pmt": "FREE"},
        "Lnkgs": {"PrcgPos/Cd": "WITH", "Ref/PoolId": f"CRCC-{order.pk}"} if context.get("together") else None,
        "TradDtls/SttlmDt/Dt/Dt": order.body["date"],
        "FinInstrmId/ISIN": isin,
        "QtyAndAcctDtls": {"SttlmQty/Qty/Unit": movement.amount, "SfkpgAcct/Id": source},
        "SttlmParams": {
            "SctiesTxTp/Cd": "COLI" if pledges else "COLO" if frees else "TRAD",
            "PrtlSttlmInd": "NPAR" if context.get("whole") else "PART",
        },
        "RcvgSttlmPties/Pty1": {"Id": party(target.partition("/")[0]), "SfkpgAcct/Id": target},
    }
    return document("sese.023.001.11", {"SctiesSttlmTxInstr": content})


def read_answer(content: bytes) -> Answer:
    root = _parse(content)
    if root.tag == f"{{{NAMESPACE}sese.024.001.12}}Document":
        closes = any(_find(root, f"SctiesSttlmTxStsAdvc/PrcgSts/{state}") is not None for state in ("Rjctd", "Canc"))
        return Answer(*_movement(_text(root, "SctiesSttlmTxStsAdvc/TxId/AcctOwnrTxId")), closes=closes)
    if root.tag == f"{{{NAMESPACE}sese.025.001.11}}Document":
        quantities = "SctiesSttlmTxConf/QtyAndAcctDtls"
        settled = _shares(_text(root, f"{quantities}/SttldQty/Qty/Unit"))
        if _find(root, f"{quantities}/PrevslySttldQty") is not None:
            settled += _shares(_text(root, f"{quantities}/PrevslySttldQty/Unit"))
        movement = _movement(_text(root, "SctiesSttlmTxConf/TxIdDtls/AcctOwnrTxId"))
        return Answer(*movement, settled, _text(root, "SctiesSttlmTxConf/FinInstrmId/ISIN"))
    raise BadAnswer("It is neither a sese.024.001.12 nor a sese.025.001.11 document.")


def _parse(content: bytes) -> Any:
    if len(content) > MOST_BYTES:
        raise BadAnswer(f"It has more than {MOST_BYTES} bytes.")
    parser = etree.XMLParser(resolve_entities=False, no_network=True, load_dtd=False, remove_comments=True)
    try:
        root = etree.fromstring(content, parser)
    except etree.XMLSyntaxError as error:
        raise BadAnswer(f"It is not well-formed XML: {error}") from error
    if root.getroottree().docinfo.doctype:
        raise BadAnswer("It has a DOCTYPE, which ISO 20022 documents never do.")
    return root


def _find(root: Any, path: str) -> Any:
    found = root.findall(path, {None: etree.QName(root).namespace})
    if len(found) > 1:
        raise BadAnswer(f"It has {path} more than once.")
    return found[0] if found else None


def _text(root: Any, path: str) -> str:
    element = _find(root, path)
    if element is None or len(element) or not (text := (element.text or "").strip()):
        raise BadAnswer(f"It has no value at {path}.")
    return text


def _movement(text: str) -> tuple[int, int]:
    if not (found := re.fullmatch(r"CRCC-([0-9]{1,18})-([0-9]{1,9})", text)):
        raise BadAnswer(f"No instruction has the id {text[:40]!a}.")
    return int(found[1]), int(found[2])


def _shares(text: str) -> int:
    if not (found := re.fullmatch(r"\+?([0-9]{1,18})(\.0*)?", text)):
        raise BadAnswer(f"{text[:40]!a} is not a whole number of shares.")
    return int(found[1])
