"""Early settlement: the new amount, and whether the counterparty must agree (arts. 4.4.4.1 to 4.4.4.3)."""

from decimal import Decimal

from core.money import round_pesos


def repriced(product: str, initial: int, final: int, old_days: int, new_days: int) -> int:
    """Assumed: a repo keeps its effective rate, and a loan's premium is pro rata by days."""
    if product == "ttv":
        return round_pesos(Decimal(final * new_days) / old_days)
    return round_pesos(initial * (Decimal(final) / initial) ** (Decimal(new_days) / old_days)) if initial else final


def is_recall(product: str, by_seller: bool, has_recall: bool) -> bool:
    return product == "ttv" and by_seller and has_recall


def is_automatic(product: str, by_seller: bool, same_member: bool, reprices: bool, has_recall: bool) -> bool:
    return (
        same_member or (product == "repo" and by_seller and not reprices) or is_recall(product, by_seller, has_recall)
    )
