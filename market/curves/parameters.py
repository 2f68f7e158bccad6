"""The parameters of the swaps segment. The Circular gives the horizon and the fees; the rest is assumed."""

from django.utils.text import format_lazy
from django.utils.translation import gettext_lazy as _

from market.definition import FEES, PESOS, Definition, pesos

ASSUMED = "Assumed"
# For each 1,000 million, by the months of term up to which it applies.
TARIFF = {
    1: 2_800, 3: 8_400, 6: 16_800, 9: 25_000, 12: 33_400, 18: 50_000, 24: 64_000, 36: 94_000, 48: 122_000,
    60: 149_000, 72: 175_000, 84: 200_000, 96: 224_000, 108: 247_000, 120: 269_000, 132: 290_000, 144: 311_000,
    156: 331_000, 168: 351_000, 180: 370_000,
}  # fmt: skip
FEE_LABEL = _("Fee for 1,000 million of a swap, by months of term:")

SWAP_DEFINITIONS = {
    "swaps_longest_months": Definition(_("Longest term of a swap (months)"), "181", ASSUMED, 1, 361, whole=True),
    "swaps_horizon": Definition(_("Days in a scenario for swaps"), "5", "Art. 1.6.2.3", 1, 20, whole=True),
    "swaps_confidence": Definition(_("Confidence of the value at risk (fraction)"), "0.995", ASSUMED),
    "swaps_scenarios": Definition(_("Most historical scenarios"), "2520", ASSUMED, 1, 10_000, whole=True),
    "swaps_least_scenarios": Definition(_("Fewest historical scenarios"), "250", ASSUMED, 1, 10_000, whole=True),
    "swaps_stress_shift": Definition(_("Move of the curve under stress (fraction)"), "0.02", ASSUMED),
    "hold_curve": Definition(_("Change that holds a curve (fraction)"), "0.01", ASSUMED),
    "swaps_individual_minimum_general": pesos(
        _("Minimum individual guarantee for swaps, general member"), 500_000_000, ASSUMED
    ),
    "swaps_individual_minimum_individual": pesos(
        _("Minimum individual guarantee for swaps, individual member"), 250_000_000, ASSUMED
    ),
    "swaps_fund_floor": pesos(_("Least size of the swaps fund"), 10_000_000_000, ASSUMED),
    "swaps_fund_minimum_general": pesos(_("Least contribution for swaps, general member"), 770_000_000, ASSUMED),
    "swaps_fund_minimum_individual": pesos(_("Least contribution for swaps, individual member"), 380_000_000, ASSUMED),
    "swaps_house_dedicated": pesos(_("The clearing house's dedicated resources for swaps"), 1_000_000_000, ASSUMED),
    "swaps_general_fund": pesos(_("General guarantee fund of swaps"), 0, ASSUMED),
    "swaps_fee_clearing_member": pesos(_("Monthly fee for swaps, clearing member"), 4_100_000, FEES),
    "swaps_fee_non_clearing": pesos(_("Monthly fee for swaps, non-clearing member"), 1_537_000, FEES),
    **{
        f"fee_swap_{months}": Definition(format_lazy("{} {}", FEE_LABEL, months), str(fee), FEES, most=PESOS)
        for months, fee in TARIFF.items()
    },
}
