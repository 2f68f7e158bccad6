"""The products by name. `clearing/products/` has the products themselves."""

from core.refusals import Text
from core.registry import Registered, Registry

PRODUCT_NAMES = Registry[Registered]("CRCC_PRODUCTS")


def product_choices() -> list[tuple[str, Text]]:
    """A function, so that a new product needs no migration."""
    return PRODUCT_NAMES.choices()
