"""Notices to the exchange and the depository that need no answer. With no link to either, they stay on record."""

from typing import Any

from core import messages

EXCHANGE = "exchange_notice"
DEPOSITORY = "depository_notice"


def tell(whom: str, about: str, **facts: Any) -> None:
    messages.send(f"{whom}:{about}", whom, facts)
