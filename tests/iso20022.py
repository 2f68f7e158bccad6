"""Reads ISO 20022 documents, and checks them against the published schemas."""

from functools import cache

from lxml import etree

from tests.house import SHARED


def texts(content, path):
    root = etree.fromstring(content)
    return [each.text for each in root.findall(f".//{path}", {None: etree.QName(root).namespace})]


@cache
def _schema(message):
    return etree.XMLSchema(file=str(SHARED / "data" / "iso20022" / f"{message}.xsd"))


def assert_valid(content):
    root = etree.fromstring(content)
    _schema(etree.QName(root).namespace.rpartition(":")[2]).assertValid(root)
