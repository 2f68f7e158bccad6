"""What an option pays, and when a trade may be given up."""

from decimal import Decimal
from typing import NamedTuple

BETWEEN_CLIENTS, TO_OWN, FROM_OWN = "clients", "to_own", "from_own"


def payoff(*, is_call: bool, strike: Decimal, underlying: Decimal) -> Decimal:
    """For each unit of the underlying, at its close (art. 2.4.4.2(1))."""
    return max(Decimal(0), underlying - strike if is_call else strike - underlying)


class End(NamedTuple):
    """A final account at one end of a give-up."""

    is_own: bool
    is_held_by_the_other_member: bool


def give_up_case(origin: End, destination: End) -> str | None:
    """Art. 1.4.2.6: from client to client, or between a member's own account and the one it has at the other."""
    if origin.is_own:
        return FROM_OWN if not destination.is_own and destination.is_held_by_the_other_member else None
    if destination.is_own:
        return TO_OWN if origin.is_held_by_the_other_member else None
    return BETWEEN_CLIENTS
