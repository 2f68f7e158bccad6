"""Clearing groups and contract sizes (art. 2.5.1.4), with each group's stress (art. 2.5.1.7).

The tables below give percentages as the articles print them; `GROUPS` holds fractions.
"""

from collections.abc import Iterator
from datetime import date
from decimal import Decimal
from typing import NamedTuple

ALWAYS = date(1900, 1, 1)  # shipped values apply from the beginning of time; the source dates the text
TRM = "TRM"
SOURCE = "Arts. 2.5.1.4 (May 2024) and 2.5.1.7 (August 2023)"


class GroupTerms(NamedTuple):
    """`underlying` is a symbol, or empty where the nearest future stands in. `stress_volatility` is (down, up)."""

    code: str
    name: str
    fluctuation: Decimal
    spread_factor: Decimal
    spread_minimum: Decimal
    volatility_shift: Decimal
    call_fluctuation: Decimal
    stress_fluctuation: Decimal | None
    effective_from: date
    source: str
    underlying: str = ""
    stress_volatility: tuple[Decimal, Decimal] | None = None


class Product(NamedTuple):
    """`kind` is `future`, `forward` or `option`. A `deliverable` future ends in shares, not cash."""

    code: str
    name: str
    kind: str
    group: str
    multiplier: Decimal
    deliverable: bool = False


# Bucket: upper end of modified duration, fluctuation, spread factor, spread minimum, call fluctuation.
TES = {
    "H1": ("0.75", "0.5", "0.46", "0.4", "0.31"),
    "H2": ("1.5", "0.8", "0.46", "0.4", "0.49"),
    "H3": ("3", "1.8", "0.5", "0.4", "1.14"),
    "H4": ("5", "2.9", "0.5", "0.4", "1.81"),
    "H5": ("7", "4.2", "0.65", "0.4", "2.6"),
    "H6": ("10", "5.9", "0.7", "0.5", "3.68"),
    "H7": ("15", "8.6", "0.7", "0.5", "5.3"),
    "H8": ("20", "13.2", "0.7", "0.5", "8.06"),
}

# Group: fluctuation, spread minimum, call fluctuation, stress. The spread factor is always 1.2.
DELIVERED_SHARES = {
    "ECOPETROL": ("14", "231", "8.43", "38"),
    "PFBCOLOM": ("13.8", "570", "8.32", "35"),
    "GRUPOSURA": ("22", "1349", "13.49", "44"),
    "CORFICOLCF": ("13.7", "2615", "8.39", "43"),
    "PFGRUPOARG": ("19.2", "908", "11.87", "38"),
    "PFDAVVNDA": ("12.2", "610", "7.53", "29"),
    "CNEC": ("15.6", "208", "9.46", "48"),
    "BCOLOMBIA": ("14.7", "556", "8.97", "46"),
    "GEB": ("12.9", "64", "7.9", "21"),
}
CASH_SETTLED_SHARES = {
    "BOGOTA": ("16.8", "382", "10.37", "23"),
    "BVC": ("14.3", "247", "8.84", "34"),
    "CELSIA": ("15.6", "310", "9.59", "40"),
    "CEMARGOS": ("18.6", "28", "11.3", "46"),
    "GRUPOARGOS": ("19", "105", "11.55", "75"),
    "GEB-CASH": ("12.9", "2283", "7.9", "21"),
    "ISA": ("15.5", "871", "9.42", "31"),
    "NUTRESA": ("23.3", "1420", "14.28", "30"),
    "PFAVAL": ("14.3", "86", "8.65", "43"),
    "PFCEMARGOS": ("21.6", "64", "13.37", "36"),
    "PFGRUPSURA": ("23.6", "376", "14.32", "47"),
}
SHARES = DELIVERED_SHARES | CASH_SETTLED_SHARES

# Share: fluctuation, spread minimum, call fluctuation, volatility shift, fall of volatility under stress.
SHARE_OPTIONS = {
    "ECOPETROL": ("14.6", "231", "10.73", "78", "-94"),
    "PFAVAL": ("15", "28", "10.83", "64", "-77"),
    "PFBCOLOM": ("15.1", "570", "11.1", "62", "-74"),
}

# Each monthly expiry is a group. Bands by their last expiry; those of the two articles do not coincide.
ELECTRICITY = {"ELM": ("Electricity", 360_000), "ELS": ("Mini electricity", 10_000)}
ELECTRICITY_EXPIRIES = range(1, 73)
ELECTRICITY_BANDS = {4: ("23.4", "14.04"), 8: ("15", "9"), 18: ("13", "7.8"), 24: ("11.3", "6.78"), 72: ("10", "6")}
ELECTRICITY_STRESS = {4: "56", 8: "48", 24: "35", 72: "15"}

# Months: fluctuation, call fluctuation, stress. One and three months offset as one group, and have equal figures.
OIS_TERMS = {
    "1-3": ("0.13", "0.07", "0.33"),
    "6": ("0.33", "0.19", "0.95"),
    "9": ("0.56", "0.33", "1.55"),
    "12": ("0.73", "0.43", "1.82"),
    "18": ("0.97", "0.58", "2.49"),
}
OIS = {
    "OIS-FUT": ("OIS future", "future", tuple(OIS_TERMS)),
    "OIS-FORM": ("OIS IBR Formación", "forward", ("1-3", "6", "12")),
    "OIS-IBR": ("OIS IBR", "forward", tuple(OIS_TERMS)),
}


def percent(text: str) -> Decimal:
    return Decimal(text).scaleb(-2)


def underlying_of(code: str, stated: str) -> str:
    """The dollar's group has the TRM unless it names another."""
    return stated or (TRM if code == "USD" else "")


def offsets_at_future(code: str) -> bool:
    """Step 4 values the dollar and TES at their nearest future (art. 2.5.1.3(4)(b))."""
    return code == "USD" or code.startswith("TES-")


def futures_group(code: str) -> str:
    """A share's options take the hedge ratio of its futures (art. 2.5.1.4)."""
    return code.removesuffix("-OPT")


def tes_bucket(duration: Decimal) -> str:
    """The group whose parameters a bond of this modified duration takes. A boundary belongs to the lower bucket."""
    for bucket, (upper, *_terms) in TES.items():
        if 0 <= duration <= Decimal(upper):
            return f"TES-{bucket}"
    raise ValueError(f"No TES bucket holds a modified duration of {duration}: they run from 0 to 20.")


def _group(
    code: str,
    name: str,
    fluctuation: str,
    call: str,
    stress: str | None,
    spread: tuple[str, str] = ("0", "0"),
    underlying: str = "",
    volatility: tuple[str, str, str] | None = None,
) -> GroupTerms:
    return GroupTerms(
        code=code,
        name=name,
        fluctuation=percent(fluctuation),
        spread_factor=Decimal(spread[0]),
        spread_minimum=Decimal(spread[1]),
        volatility_shift=percent(volatility[0] if volatility else "0"),
        call_fluctuation=percent(call),
        stress_fluctuation=percent(stress) if stress else None,
        effective_from=ALWAYS,
        source=SOURCE,
        underlying=underlying,
        stress_volatility=(percent(volatility[1]), percent(volatility[2])) if volatility else None,
    )


def _groups() -> Iterator[GroupTerms]:
    for bucket, (_upper, fluctuation, factor, minimum, call) in TES.items():
        # The stress of a bucket differs by scenario (art. 2.5.1.9).
        yield _group(f"TES-{bucket}", f"TES, bucket {bucket}", fluctuation, call, None, (factor, minimum))
    yield _group("USD", "USD/COP", "6.3", "3.81", "8.8", ("0.65", "20"), volatility=("32", "-45", "130"))
    yield _group("COLCAP", "MSCI COLCAP index", "11.9", "7.36", "29", ("1.2", "23"), "COLCAP")
    for code, (fluctuation, minimum, call, stress) in SHARES.items():
        share = code.removesuffix("-CASH")
        name = f"{share} futures, {'delivered' if code in DELIVERED_SHARES else 'settled in cash'}"
        yield _group(code, name, fluctuation, call, stress, ("1.2", minimum), share)
    for share, (fluctuation, minimum, call, shift, fall) in SHARE_OPTIONS.items():
        # The article stresses only an option's volatility; its share moves as for the share's future (reading).
        stress, volatility = SHARES[share][3], (shift, fall, "100")
        yield _group(f"{share}-OPT", f"{share} options", fluctuation, call, stress, ("1.2", minimum), share, volatility)
    for prefix, (name, _size) in ELECTRICITY.items():
        for expiry in ELECTRICITY_EXPIRIES:
            fluctuation, call = next(band for last, band in ELECTRICITY_BANDS.items() if expiry <= last)
            stress = next(band for last, band in ELECTRICITY_STRESS.items() if expiry <= last)
            yield _group(f"{prefix}-{expiry:02}", f"{name}, expiry {expiry}", fluctuation, call, stress)
    for prefix, (name, _kind, terms) in OIS.items():
        for months in terms:
            code, (fluctuation, call, stress) = f"{prefix}-{months}M", OIS_TERMS[months]
            # Art. 2.5.1.7 stops at six months for this family.
            yield _group(
                code, f"{name}, {months} months", fluctuation, call, None if code == "OIS-FORM-12M" else stress
            )


def _products(names: dict[str, str]) -> Iterator[Product]:
    def own(group: str, kind: str, size: int) -> Product:
        return Product(group, names[group], kind, group, Decimal(size), group in DELIVERED_SHARES)

    yield Product("USD", "USD/COP future", "future", "USD", Decimal(50_000))
    yield Product("USD-MINI", "Mini USD/COP future", "future", "USD", Decimal(5_000))
    yield Product("USD-MICRO", "Micro USD/COP future", "future", "USD", Decimal(1_000))
    yield Product("USD-NDF", "USD/COP non-deliverable forward", "forward", "USD", Decimal(1))
    yield Product("USD-OPT", "Option on the TRM", "option", "USD", Decimal(50_000))
    yield Product("USD-OPT-OTC", "Non-standard option on the TRM", "option", "USD", Decimal(1))
    yield Product("COLCAP", "MSCI COLCAP future", "future", "COLCAP", Decimal(25_000))
    yield Product("COLCAP-MINI", "Mini MSCI COLCAP future", "future", "COLCAP", Decimal(2_500))
    yield from (own(f"TES-{bucket}", "future", 2_500_000) for bucket in TES)
    yield from (own(code, "future", 1_000) for code in SHARES)
    yield from (own(f"{share}-OPT", "option", 1_000) for share in SHARE_OPTIONS)
    for prefix, (_name, size) in ELECTRICITY.items():
        yield from (own(f"{prefix}-{expiry:02}", "future", size) for expiry in ELECTRICITY_EXPIRIES)
    for prefix, (_name, kind, terms) in OIS.items():
        yield from (own(f"{prefix}-{months}M", kind, 500_000_000) for months in terms)


GROUPS = tuple(_groups())
PRODUCTS = tuple(_products({group.code: group.name for group in GROUPS}))
