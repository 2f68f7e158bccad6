"""Reads ISO 20022 documents, and checks them against the published schemas."""

from functools import cache

import pytest
from lxml import etree

from tests.house import SHARED


def texts(content, path):
    root = etree.fromstring(content)
    return [each.text for each in root.findall(f".//{path}", {None: etree.QName(root).namespace})]


@cache
def _schema(message):
    path = SHARED / "data" / "iso20022" / f"{message}.xsd"
    if not path.exists():
        pytest.skip(f"no schema {path.name} in ../shared/data/iso20022")
    return etree.XMLSchema(file=str(path))


def assert_valid(content):
    root = etree.fromstring(content)
    _schema(etree.QName(root).namespace.rpartition(":")[2]).assertValid(root)
