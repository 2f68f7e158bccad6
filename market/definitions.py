"""The parameters that exist: their meaning, bounds, shipped value and source."""

from collections.abc import Iterable

from django.utils.text import format_lazy
from django.utils.translation import gettext_lazy as _

from core.refusals import Text
from market.curves.parameters import SWAP_DEFINITIONS
from market.definition import FEES, PESOS, Definition
from market.definition import pesos as _pesos
from market.tariff import TARIFF

# The upper end of each bucket of modified duration, and its fluctuation (art. 2.5.1.4).
TES_BUCKETS = (
    ("0.75", "0.005"), ("1.5", "0.008"), ("3", "0.018"), ("5", "0.029"),
    ("7", "0.042"), ("10", "0.059"), ("15", "0.086"), ("20", "0.132"),
)  # fmt: skip
# For a TES with no haircut of its own: by bucket, the most that CRCC's table of 2020 takes off a whole bond.
TES_HAIRCUTS = ("0.02", "0.05", "0.05", "0.08", "0.08", "0.09", "0.09", "0.09")
# The multiple of average daily volume above which a position is large, and the rise in its fluctuation.
LARGE_POSITION_TIERS = (("1", "0.28"), ("1.5", "0.52"), ("2", "0.73"))


def _numbered(name: str, label: Text, values: Iterable[str], source: str, most: int) -> dict[str, Definition]:
    return {
        f"{name}_{number}": Definition(format_lazy("{} {}", label, number), value, source, most=most)
        for number, value in enumerate(values, 1)
    }


DEFINITIONS = {
    "cash_settlement_days": Definition(
        _("Business days from a cash trade to its settlement"), "2", "T+2", least=1, most=10, whole=True
    ),
    "fluctuation": Definition(_("Fluctuation of an instrument (fraction)"), per_instrument=True),
    "fluctuation_repo": Definition(_("Fluctuation of a share in repos (fraction)"), per_instrument=True),
    "fluctuation_ttv": Definition(_("Fluctuation of a share in loans (fraction)"), per_instrument=True),
    "haircut": Definition(_("Haircut of an asset posted as collateral (fraction)"), per_instrument=True),
    "ibr_overnight": Definition(_("Overnight IBR (fraction)")),
    **{f"ibr_{months}m": Definition(format_lazy("IBR {}M", months)) for months in (1, 3, 6, 12)},
    "mmo": _pesos(_("Largest repo accepted without its cash (MMO)"), 500_000_000, "Art. 4.2.1.1"),
    "miml_cap": _pesos(_("Largest intraday amount for repos (MIML)"), 4_000_000_000, "Art. 4.2.1.1"),
    "miml_share": Definition(_("MIML, as a share of technical equity (fraction)"), "0.08", "Art. 4.2.1.1"),
    "financing_days": Definition(
        _("Longest term of a repo or loan (days)"), "365", "Arts. 4.8.1.1, 4.8.1.2", most=3_650, whole=True
    ),
    "lender_minutes": Definition(_("Minutes to find a lender's shares"), "60", "Art. 4.2.1.2", most=600, whole=True),
    "answer_minutes": Definition(
        _("Minutes that a job waits for the depository's answer"), "10", "Assumed", least=1, most=600, whole=True
    ),
    "retry_minutes": Definition(
        _("Minutes between requests to the depository"), "10", "Assumed", least=1, most=600, whole=True
    ),
    "extension_minutes": Definition(
        _("Minutes of an extension of hours"), "60", "Art. 4.7.1.2", least=1, most=180, whole=True
    ),
    "usury": Definition(_("Usury rate (fraction)")),
    "smmlv": Definition(_("Minimum monthly wage (pesos)"), most=PESOS, whole=True),
    "call_fluctuation": Definition(
        _("Move of an instrument that triggers a margin call (fraction)"), per_instrument=True
    ),
    "call_share": Definition(_("That move, as a share of the fluctuation, where none is set"), "0.75", "Art. 4.5.3.1"),
    "hold_multiple": Definition(_("Move that holds a price, in fluctuations"), "2", "Assumed", least=1, most=20),
    "hold_least": Definition(_("A smaller move never holds a price (fraction)"), "0.05", "Assumed"),
    "hold_most": Definition(_("A larger move always holds a price (fraction)"), "0.5", "Assumed"),
    "hold_rate": Definition(_("Change that holds an interest rate (fraction)"), "0.03", "Assumed"),
    "call_minutes": Definition(_("Minutes to meet a margin call"), "60", "Art. 4.5.3.2", least=1, most=600, whole=True),
    "daily_volume": Definition(_("Average daily volume of a share (pesos)"), most=PESOS, per_instrument=True),
    "modified_duration": Definition(_("Modified duration of a bond (years)"), most=50, per_instrument=True),
    "uvr": Definition(_("Value of the UVR (pesos)"), least=1, most=100_000),
    "simultanea_rate_most": Definition(_("Largest yearly rate of a simultánea (fraction)"), "1", "Assumed", most=10),
    "simultanea_slack": Definition(_("Further gap allowed between its two amounts (fraction)"), "0.01", "Assumed"),
    "simultanea_price_gap": Definition(_("Largest gap between its price and the close (fraction)"), "0.25", "Assumed"),
    "fixed_income_individual_minimum_general": _pesos(
        _("Minimum individual guarantee for fixed income, general member"), 500_000_000, "Assumed"
    ),
    "fixed_income_individual_minimum_individual": _pesos(
        _("Minimum individual guarantee for fixed income, individual member"), 250_000_000, "Assumed"
    ),
    "fixed_income_fund_floor": _pesos(_("Least size of the fixed income fund"), 20_700_000_000, "Assumed"),
    "fixed_income_fund_minimum_general": _pesos(
        _("Least contribution to the fixed income fund, general member"), 770_000_000, "Assumed"
    ),
    "fixed_income_fund_minimum_individual": _pesos(
        _("Least contribution to the fixed income fund, individual member"), 380_000_000, "Assumed"
    ),
    "fixed_income_house_dedicated": _pesos(
        _("The clearing house's dedicated resources for fixed income"), 1_000_000_000, "Assumed"
    ),
    "fixed_income_general_fund": _pesos(_("General guarantee fund of fixed income"), 0, "Assumed"),
    "block_credit": Definition(_("Credit between margin blocks 2 and 3 (fraction)"), "1", "Art. 4.5.3.1"),
    "haircut_weight": Definition(_("Weight in a share's haircut (fraction)"), "0.75", "Art. 4.5.3.13"),
    "concentration_cap": Definition(
        _("Collateral cap, as a share of daily volume (fraction)"), "0.3", "Art. 4.8.1.3(5)"
    ),
    "lri_share": Definition(_("LRI, as a share of technical equity (fraction)"), "0.01", "Assumed"),
    "lri_call": Definition(_("Use of the LRI at which a member is called (fraction)"), "0.9", "Art. 1.7.1.1"),
    "lmc_share": Definition(_("LMC, as a share of technical equity (fraction)"), "0.08", "Art. 1.6.6.5"),
    "letter_cap": Definition(
        _("Stand-by letters, as a share of the issuer's equity (fraction)"), "0.02", "Art. 1.6.5.12"
    ),
    "individual_minimum_general": _pesos(
        _("Minimum individual guarantee, general member"), 1_000_000_000, "Art. 4.5.2.1"
    ),
    "individual_minimum_individual": _pesos(
        _("Minimum individual guarantee, individual member"), 500_000_000, "Art. 4.5.2.1"
    ),
    "derivatives_individual_minimum_general": _pesos(
        _("Minimum individual guarantee for derivatives, general member"), 500_000_000, "Art. 2.5.1.1"
    ),
    "derivatives_individual_minimum_individual": _pesos(
        _("Minimum individual guarantee for derivatives, individual member"), 250_000_000, "Art. 2.5.1.1"
    ),
    "fund_minimum_general": _pesos(
        _("Minimum default fund contribution, general member"), 1_680_000_000, "Art. 4.5.3.7"
    ),
    "fund_minimum_individual": _pesos(
        _("Minimum default fund contribution, individual member"), 1_240_000_000, "Art. 4.5.3.7"
    ),
    "fund_floor": _pesos(_("Least size of the default fund"), 20_700_000_000, "Art. 4.5.3.8"),
    "derivatives_fund_floor": _pesos(_("Least size of the derivatives fund"), 198_200_000_000, "Art. 2.5.1.11"),
    "derivatives_fund_minimum_general": _pesos(
        _("Least contribution to it, general member"), 770_000_000, "Art. 2.5.1.10"
    ),
    "derivatives_fund_minimum_individual": _pesos(
        _("Least contribution to it, individual member"), 380_000_000, "Art. 2.5.1.10"
    ),
    "fee_contract": Definition(_("Fee for each contract traded (pesos)"), most=PESOS, per_instrument=True),
    **{name: Definition(label, value, FEES, most=PESOS) for name, (label, value) in TARIFF.items()},
    **SWAP_DEFINITIONS,
    "fund_step": Definition(_("Contributions round up to"), "10000000", "Art. 1.6.2.9", 1, PESOS, whole=True),
    "fund_replenishment": Definition(_("Replenishment, in contributions"), "1", "Assumed", most=10),
    "house_dedicated": _pesos(_("The clearing house's dedicated resources"), 1_000_000_000, "Assumed"),
    "general_fund": _pesos(_("General guarantee fund"), 0, "Assumed"),
    "derivatives_house_dedicated": _pesos(
        _("The clearing house's dedicated resources for derivatives"), 1_000_000_000, "Assumed"
    ),
    "derivatives_general_fund": _pesos(_("General guarantee fund of derivatives"), 0, "Assumed"),
    "house_equity": _pesos(_("The rest of the clearing house's equity"), 50_000_000_000, "Assumed"),
    "stress_fluctuation": Definition(_("Stress fluctuation of an instrument (fraction)"), per_instrument=True),
    "stress_share": Definition(_("Stress fluctuation, in fluctuations, where none is set"), "1.5", "Assumed", most=10),
    "stress_group": Definition(_("Stress group of a share"), least=1, most=4, whole=True, per_instrument=True),
    "delay_days": Definition(_("Business days to deliver late"), "4", "Art. 4.6.1.3", least=1, most=20, whole=True),
    "penalty_spread": Definition(_("Penalty rate above IBR (fraction)"), "0.03", "Art. 4.6.1.2"),
    "cash_settlement_cap": Definition(_("Most that a cash settlement raises the close"), "0.2", "Art. 4.4.3.36"),
    "delay_wages": Definition(_("Minimum wages for a delay or a measure"), "10", FEES, most=100),
    "extension_wages": Definition(_("Minimum wages for an hour's extension"), "2", FEES, most=100),
    "fee_cash_extension": _pesos(_("Fee for extending cash settlement"), 403_000, FEES),
    "fee_cash_extension_second": _pesos(_("Fee for extending cash settlement a second hour"), 1_206_000, FEES),
    "fee_cash_extension_third": _pesos(_("Fee for extending it each further hour"), 2_812_000, FEES),
    "fee_clearing_member": _pesos(_("Monthly fee of a clearing member"), 3_259_000, FEES),
    "fee_non_clearing": _pesos(_("Monthly fee of a non-clearing member"), 1_222_000, FEES),
    "fee_cash": Definition(_("Fee on cash trades (pesos a million)"), "26", FEES, most=10_000),
    "fee_repo": Definition(_("Daily fee on repos (pesos a million)"), "0.685", FEES, most=10_000),
    "fee_ttv": Definition(_("Daily fee on loans (pesos a million)"), "0.033", FEES, most=10_000),
    "fee_residual": Definition(_("Fee on the residual account, in clearing fees"), "0.5", FEES, most=10),
    "fee_investment": Definition(_("Fee on interest earned (fraction)"), "0.28375", FEES),
    **_numbered("fee_releases_above", _("Releases in a month before fee tier"), ("25", "30", "50"), FEES, 10_000),
    **_numbered("fee_release", _("Fee for a release in tier"), ("1000", "2000", "5000"), FEES, PESOS),
    "investment_share": Definition(_("Most cash awarded to one bidder (fraction)"), "0.25", "Art. 1.6.5.13"),
    "investment_least": _pesos(_("That cap is never below"), 20_000_000_000, "Art. 1.6.5.13"),
    **_numbered(
        "tes_duration", _("Longest duration of TES bucket"), (each[0] for each in TES_BUCKETS), "Art. 2.5.1.4", 50
    ),
    **_numbered(
        "tes_fluctuation", _("Fluctuation of TES bucket"), (each[1] for each in TES_BUCKETS), "Art. 2.5.1.4", 1
    ),
    **_numbered("tes_haircut", _("Least haircut of TES bucket"), TES_HAIRCUTS, "Assumed", 1),
    **_numbered(
        "large_from",
        _("Multiple of daily volume of large position tier"),
        (each[0] for each in LARGE_POSITION_TIERS),
        "Art. 4.5.3.5",
        50,
    ),
    **_numbered(
        "large_rise",
        _("Rise in fluctuation of large position tier"),
        (each[1] for each in LARGE_POSITION_TIERS),
        "Art. 4.5.3.5",
        5,
    ),
}


# By product, the parameter that replaces a share's `fluctuation` for it.
PRODUCT_FLUCTUATIONS = {
    name.removeprefix("fluctuation_"): name for name in DEFINITIONS if name.startswith("fluctuation_")
}
