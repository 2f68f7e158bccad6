"""Reads the ISO 20022 documents that come in: bare or in an envelope, and of any version of their message."""

import re
from collections.abc import Iterator
from datetime import date
from typing import Any, NamedTuple

from lxml import etree

from clearing.depository.iso20022 import NAMESPACE

MOST_BYTES = 1_000_000
UNITS, FACE_AMOUNT = "Unit", "FaceAmt"


class BadAnswer(ValueError):
    """Its text is the cause that is kept beside the file."""


class Answer(NamedTuple):
    """What one file says of one movement. `settled` counts every part that it knows; with `closes`, no more will move.

    The fields after `reason` are empty where the file does not state them.
    """

    order: int
    line: int
    settled: int = 0
    isin: str = ""
    closes: bool = False
    part: str = ""  # the same in every copy of one confirmation
    quantity: int = 0  # of that part alone
    reason: str = ""  # why it does not settle, as an ISO 20022 code
    is_payment: bool = False
    direction: str = ""
    source: str = ""
    target: str = ""
    payment: str = ""  # FREE or APMT
    cash: int | None = None


class Node:
    """An element, whose paths are in its own namespace."""

    def __init__(self, element: Any) -> None:
        self.element = element
        self.names = {None: etree.QName(element).namespace}

    def all(self, path: str) -> Iterator["Node"]:
        return map(Node, self.element.iterfind(path, self.names))

    def find(self, path: str) -> "Node | None":
        found = list(self.all(path))
        if len(found) > 1:
            raise BadAnswer(f"It has {path} more than once.")
        return found[0] if found else None

    def has(self, path: str) -> bool:
        return any(self.all(path))

    def text(self, path: str) -> str:
        node = self.find(path)
        if node is None or len(node.element) or not (text := (node.element.text or "").strip()):
            raise BadAnswer(f"It has no value at {path}.")
        return text

    def optional(self, path: str) -> str:
        return self.text(path) if self.has(path) else ""

    def whole(self, path: str) -> int:
        text = self.text(path)
        if not (found := re.fullmatch(r"\+?([0-9]{1,18})(\.0*)?", text)):
            raise BadAnswer(f"{text[:40]!a}, at {path}, is not a whole number.")
        return int(found[1])

    def measure(self, path: str) -> str:
        return FACE_AMOUNT if self.has(f"{path}/{FACE_AMOUNT}") else UNITS

    def quantity(self, path: str) -> int:
        """Of an element that holds units of a share, or a bond's nominal."""
        return self.whole(f"{path}/{self.measure(path)}")

    def pesos(self, path: str) -> int:
        amount, node = self.whole(path), self.find(path)
        if node and (currency := node.element.get("Ccy", "")) != "COP":
            raise BadAnswer(f"{path} is in {currency[:10]!a}, not in COP.")
        return amount

    def day(self, path: str) -> date:
        """Of an element that holds a date, or a date and time as its writer's clock shows them."""
        text = self.optional(f"{path}/Dt") or self.text(f"{path}/DtTm")
        try:
            return date.fromisoformat(text[:10])
        except ValueError:
            raise BadAnswer(f"{text[:40]!a}, at {path}, is not a date.") from None


class Document(NamedTuple):
    message: str  # such as `sese.025`
    body: Node
    header_id: str


def read_document(content: bytes) -> Document | None:
    root = _parse(content)
    documents = [each for each in root.iter("{*}Document") if each.tag.startswith(f"{{{NAMESPACE}")]
    if len(documents) > 1:
        raise BadAnswer("It holds more than one document. Send each in a file of its own.")
    if not documents or (body := Node(documents[0]).find("*")) is None:
        return None
    message = etree.QName(documents[0]).namespace.removeprefix(NAMESPACE)[: len("sese.025")]
    return Document(message, body, (root.findtext(".//{*}AppHdr/{*}BizMsgIdr") or "").strip())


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


def order_and_line(name: str) -> tuple[int, int]:
    if not (found := re.fullmatch(r"CRCC-([0-9]{1,18})-([0-9]{1,9})", name)):
        raise BadAnswer(f"No instruction has the id {name[:40]!a}.")
    return int(found[1]), int(found[2])
