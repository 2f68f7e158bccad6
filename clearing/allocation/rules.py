from collections.abc import Mapping

from core.money import share_out


def fraction_amounts(amount: int, quantities: Mapping[str, int]) -> dict[str, int]:
    """Share a trade's amount among accounts so that the fractions add up to it exactly (art. 4.4.3.13).

    Ties go by account code, so the order in which accounts are listed never moves a peso.
    """
    codes = sorted(quantities)
    return dict(zip(codes, share_out(amount, [quantities[code] for code in codes]), strict=True))
