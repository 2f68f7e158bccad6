"""The client's IP address, and each firm's allow-list (art. 1.15.1.1)."""

from collections.abc import Iterable
from ipaddress import IPv4Address, IPv6Address, ip_address, ip_network
from typing import Any

from django.conf import settings
from django.core.exceptions import ValidationError
from django.utils.translation import gettext as _

from core.refusals import Forbidden


def validate_network(text: str) -> None:
    try:
        ip_network(text, strict=False)
    except ValueError as error:
        shown = text.replace("%", "%%")  # the array field that calls this formats the message a second time
        raise ValidationError(_("%(text)s is not an IP address or a range."), params={"text": shown}) from error


def _parse(text: str) -> IPv4Address | IPv6Address | None:
    text = text.strip()
    if text.startswith("["):  # some proxies add the port
        text = text[1:].partition("]")[0]
    elif text.count(":") == 1:
        text = text.partition(":")[0]
    try:
        address = ip_address(text)
    except ValueError:
        return None
    return getattr(address, "ipv4_mapped", None) or address


def is_within(text: str, networks: Iterable[str]) -> bool:
    address = _parse(text)
    return address is not None and any(address in ip_network(network, strict=False) for network in networks)


def client_address(request: Any) -> str | None:
    """The nearest hop that is not one of our proxies. Anything further left is the client's own claim."""
    forwarded = request.META.get("HTTP_X_FORWARDED_FOR", "")
    hops = [*filter(None, forwarded.split(",")), request.META.get("REMOTE_ADDR", "")]
    while len(hops) > 1 and is_within(hops[-1], settings.TRUSTED_PROXIES):
        hops.pop()
    address = _parse(hops[-1])
    return str(address) if address else None


def require_allowed_address(user: Any, request: Any) -> None:
    address = client_address(request) or "?"
    if user.firm and not user.firm.admits_address(address):
        raise Forbidden(_("Your firm does not allow access from the address %(address)s.") % {"address": address})
