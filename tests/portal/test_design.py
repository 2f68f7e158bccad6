import re

from tests.commands import PROJECT

NAMES_A_PRODUCT = re.compile(
    r"""["'=](repo|ttv|derivative)["'&]|product\w*\W{1,5}["']cash["']"""
    r"""|product: str = "cash"|Product\.[A-Z]{3}|is_financing"""
)
FOLDERS = ("portal", "clearing", "guarantees", "accounts", "market", "core", "templates")


def test_few_files_name_a_product():
    sources = [path for folder in FOLDERS for kind in ("py", "html") for path in (PROJECT / folder).rglob(f"*.{kind}")]
    shared = [path for path in sources if not {"migrations", "demo"} & set(path.relative_to(PROJECT).parts)]
    naming = [str(path.relative_to(PROJECT)) for path in shared if NAMES_A_PRODUCT.search(path.read_text())]
    assert "clearing/products/repo.py" in naming
    assert len(naming) <= 12, naming
