from datetime import date
from decimal import Decimal, InvalidOperation
from typing import Any

import click

from core.refusals import Refusal
from market.bonds.rules import PAR, Bond, NoYield, amount_of, is_in_uvr, maturity_in
from portal import environment
from portal.offline import options

MOST_FIGURE = 10**6


def figure(text: str) -> Decimal:
    try:
        if 0 < (value := Decimal(text.replace(",", "."))) < MOST_FIGURE:
            return value
    except InvalidOperation:
        pass
    raise ValueError(f"{text!r} is not a number above 0 and below {MOST_FIGURE:,}. Write it as 97.413.")


@click.command()
@click.argument("ticker")
@click.option("--coupon", type=options.fraction, required=True, help="Yearly, as 0.11 or 11%.")
@click.option("--date", "day", type=options.day, required=True, metavar="YYYY-MM-DD", help="Of settlement.")
@click.option("--price", type=figure, help="The clean price, per 100.")
@click.option("--yield", "rate", type=options.fraction, help="The effective yearly yield, as 0.12 or 12%.")
@click.option("--nominal", type=click.IntRange(1, 10**15), help="For the amount to pay.")
@click.option("--maturity", type=options.day, metavar="YYYY-MM-DD", help="If the ticker does not end in it.")
@click.option("--uvr", type=figure, help="That day's UVR, for the amount of a TUVT.")
@options.FORMAT
def bond(
    ticker: str,
    coupon: Decimal,
    day: date,
    price: Decimal | None,
    rate: Decimal | None,
    nominal: int | None,
    maturity: date | None,
    uvr: Decimal | None,
    form: str,
) -> None:
    """Price the TES named TICKER from its yield, or find its yield from its price. No database.

    For example: crcc bond TFIT05220829 --coupon 11% --date 2026-08-14 --yield 12.066%
    """
    ticker = ticker.upper()
    if (price is None) == (rate is None):
        raise click.UsageError("Give either --price or --yield.")
    if uvr and not is_in_uvr(ticker):
        raise click.UsageError("--uvr is for a bond in UVR, whose ticker begins with TUVT.")
    if nominal and is_in_uvr(ticker) and not uvr:
        raise click.UsageError("The amount of a bond in UVR needs --uvr.")
    terms = Bond(coupon, _maturity(ticker, maturity))
    environment.start_without_database()
    try:
        figures = {"ticker": ticker, "date": day, **_figures(terms, day, price, rate)}
    except NoYield as error:
        raise Refusal("no_yield", str(error)) from error
    if nominal:
        figures["amount"] = amount_of(nominal, figures["dirty_price"], uvr or Decimal(1))
    _print(figures, form)


def _maturity(ticker: str, stated: date | None) -> date:
    in_ticker = maturity_in(ticker)
    if stated and in_ticker and stated != in_ticker:
        raise click.UsageError(f"{ticker} ends in another maturity: {in_ticker}.")
    if (maturity := stated or in_ticker) is None:
        raise click.UsageError(f"{ticker} does not end in a date, as TFIT05220829 does. Give --maturity.")
    return maturity


def _figures(terms: Bond, day: date, price: Decimal | None, rate: Decimal | None) -> dict[str, Any]:
    """A price from a yield has three decimals, as the market quotes it."""
    from guarantees.bonds.tables import bucket_of

    if rate is None:
        assert price
        rate = terms.yield_at(day, price)
    clean = price or round(terms.clean_price(day, rate), 3)
    modified = terms.modified_duration(day, rate)
    return {
        "maturity": terms.maturity,
        "next_coupon": terms.coupon_dates(day)[0],
        "clean_price": clean,
        "accrued": terms.accrued(day),
        "dirty_price": clean + terms.accrued(day),
        "yield_percent": round(rate * PAR, 4),
        "duration": round(terms.duration(day, rate), 4),
        "modified_duration": round(modified, 4),
        "bucket": bucket_of(modified),
    }


def _print(figures: dict[str, Any], form: str) -> None:
    from portal.offline.output import print_csv, print_json, print_table

    if form == "json":
        print_json(figures)
    elif form == "csv":
        print_csv(list(figures), [list(figures.values())])
    else:
        print_table(("figure", "value"), [(name.replace("_", " "), value) for name, value in figures.items()])
