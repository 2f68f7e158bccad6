"""Writes ISO 20022 documents from nested dictionaries, whose order is the schema's."""

from typing import Any

from lxml import etree

NAMESPACE = "urn:iso:std:iso:20022:tech:xsd:"


def document(message: str, content: dict[str, Any]) -> bytes:
    """A key is a path of elements, `@name` an attribute or `.` the text. A list repeats, and None leaves out."""
    namespace = NAMESPACE + message
    root = etree.Element(f"{{{namespace}}}Document", nsmap={None: namespace})
    _fill(root, content, namespace)
    return etree.tostring(root, xml_declaration=True, encoding="UTF-8", pretty_print=True)


def _fill(element: Any, content: Any, namespace: str) -> None:
    for key, value in content.items() if isinstance(content, dict) else [(".", content)]:
        if key == ".":
            element.text = str(value)
        elif key.startswith("@"):
            element.set(key[1:], value)
        elif value is not None:
            for each in value if isinstance(value, list) else [value]:
                child = element
                for name in key.split("/"):
                    child = etree.SubElement(child, f"{{{namespace}}}{name}")
                _fill(child, each, namespace)


def party(code: str) -> dict[str, Any]:
    """Firms go by their code at the clearing house, which holds no BIC."""
    return {"PrtryId": {"Id": code, "Issr": "CRCC"}}


def pesos(amount: int) -> dict[str, Any]:
    return {"@Ccy": "COP", ".": abs(amount)}
