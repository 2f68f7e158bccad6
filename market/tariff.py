"""The tariff for derivatives and simultáneas of art. 1.10.1.1, as parameters: a label and a value each."""

from collections.abc import Mapping

from django.utils.text import format_lazy
from django.utils.translation import gettext_lazy as _

from core.refusals import Text

BONDS = {
    "TFIT06110919": 1_450, "TFIT15240720": 2_350, "TFIT10040522": 1_250, "TFIT16240724": 1_950, "TFIT08261125": 1_950,
    "TFIT15260826": 2_200, "TFIT16280428": 2_300, "TFIT16180930": 2_900, "TFIT16300632": 2_900, "TFIT16181034": 2_900,
}  # fmt: skip
# By days of term.
OIS_FUTURES = {30: 1_050, 90: 3_150, 180: 6_250, 270: 9_350, 360: 12_500, 540: 18_750}
OIS_SWAPS = {30: 2_800, 90: 8_400, 180: 16_800, 270: 25_000, 360: 33_400, 540: 50_000}
# The previous month's volume above which each lower fee applies.
DOLLAR_TIERS = {3_000: "1650", 10_000: "1200", 20_000: "1000", 30_000: "900"}
NDF_TIERS = {373_000_000: "0.066", 746_000_000: "0.056", 1_487_000_000: "0.04", 2_595_000_000: "0.038"}
SIMULTANEA_TIERS = {
    2_520_999_999_999: "0.603", 4_755_999_999_999: "0.575", 6_989_999_999_999: "0.548",
    9_226_999_999_999: "0.521", 11_459_999_999_999: "0.466", 13_694_999_999_999: "0.411",
}  # fmt: skip


def _table(name: str, label: Text, values: Mapping) -> dict[str, tuple[Text, str]]:
    return {f"{name}_{key}": (format_lazy("{} {}", label, key), str(value)) for key, value in values.items()}


def _tiers(name: str, bound: Text, fee: Text, tiers: Mapping[int, str]) -> dict[str, tuple[Text, str]]:
    bounds, fees = dict(enumerate(tiers, 1)), dict(enumerate(tiers.values(), 1))
    return _table(f"{name}_above", bound, bounds) | _table(f"{name}_tier", fee, fees)


TARIFF: dict[str, tuple[Text, str]] = {
    "fee_tes": (_("Fee for a TES future (pesos)"), "2500"),
    **_table("fee_tes", _("Fee for a future on the bond"), BONDS),
    "fee_dollar": (_("Fee for a dollar future or option (pesos)"), "1800"),
    **_tiers(
        "fee_dollar",
        _("Dollar contracts in a month before fee tier"),
        _("Fee for a dollar contract in tier"),
        DOLLAR_TIERS,
    ),
    "fee_exchange_weight": (_("Weight of an exchange's dollar contract in those tiers"), "1.5"),
    "fee_mini_dollar": (_("Fee for a mini dollar future (pesos)"), "180"),
    "fee_ndf": (_("Fee for each dollar of an NDF (pesos)"), "0.072"),
    **_tiers("fee_ndf", _("Dollars of NDFs in a month before fee tier"), _("Fee for each dollar in tier"), NDF_TIERS),
    "fee_share_contract": (_("Fee on share futures and options (pesos a million)"), "125"),
    "fee_index_contract": (_("Fee on index futures (pesos a million)"), "100"),
    "fee_electricity": (_("Fee on electricity futures (pesos a million)"), "200"),
    "fee_mini_electricity": (_("Fee on mini electricity futures (pesos a million)"), "250"),
    **_table("fee_ois_future", _("Fee for an OIS future, by days of term:"), OIS_FUTURES),
    **_table("fee_ois", _("Fee for 1,000 million of OIS IBR, by days of term:"), OIS_SWAPS),
    "fee_simultanea": (_("Daily fee on simultáneas (pesos a million)"), "0.63"),
    **_tiers(
        "fee_simultanea",
        _("Pesos of simultáneas in a month before fee tier"),
        _("Daily fee on simultáneas in tier"),
        SIMULTANEA_TIERS,
    ),
    "fee_delivery": (_("Fee on a future's delivery, in clearing fees"), "2.5"),
    "fee_late_transfer": (_("Fee on moving an earlier day's contract, in clearing fees"), "1.5"),
}
