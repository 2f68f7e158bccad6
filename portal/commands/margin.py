from datetime import date
from decimal import Decimal
from pathlib import Path

import click

from portal import environment
from portal.commands.options import reads_tables
from portal.offline import options
from portal.offline.options import FILE

SAMPLE = Path(options.__file__).with_name("sample")
SAMPLE_DAY = date(2026, 7, 15)


@click.command()
@click.argument("positions", type=FILE, required=False)
@click.option("--prices", type=FILE, help="Closes and volatilities, by date and symbol.")
@click.option("--date", "day", type=options.day, metavar="YYYY-MM-DD", help="The close to compute.")
@click.option("--instruments", type=FILE, help="Contracts' terms and shares' fluctuations.")
@click.option("--groups", type=FILE, help="Derivatives groups, in place of the shipped ones.")
@click.option("--offsets", type=FILE, help="Offsets between groups, in place of the shipped ones.")
@click.option("--bond-groups", type=FILE, help="Groups of bonds, besides the assumed ones.")
@click.option("--bond-offsets", type=FILE, help="Offsets between them, in place of the assumed ones.")
@click.option("--fluctuations", type=FILE, help="Shares' fluctuations by product, as CRCC prints them.")
@click.option("--share-offsets", type=FILE, help="Offsets between shares, for cash trades, repos and loans.")
@click.option("--dividends", type=FILE, help="Dividends and splits, for options and hedge ratios.")
@click.option("--rates", type=FILE, help="Rates by date, for the overnight IBR.")
@click.option("--rate", type=options.fraction, help="The overnight IBR itself, as 0.09 or 9%.")
@click.option("--swaps", type=FILE, help="Swaps, besides or in place of POSITIONS.")
@click.option("--curves", type=FILE, help="The IBR curve's history, for swaps.")
@click.option("--explain", is_flag=True, help="Show the terms that add up to each margin.")
@options.FORMAT
@click.option("--sample", is_flag=True, help="Try it on the made-up files that come with the program.")
@reads_tables
def margin(
    positions: Path | None,
    prices: Path | None,
    day: date | None,
    rate: Decimal | None,
    explain: bool,
    form: str,
    sample: bool,
    swaps: Path | None = None,
    curves: Path | None = None,
    **companions: Path | None,
) -> None:
    """Compute each account's margin on the POSITIONS file, for equities, derivatives and simultáneas. No database.

    POSITIONS has the columns account, symbol and quantity (negative when sold), and for shares price and
    settlement_date. A CSV file or workbook with an option's name, such as groups, is found beside the prices.

    --swaps has the columns of a replay's swaps.csv, or account and side in place of the two parties.
    """
    if sample:
        positions, prices = positions or SAMPLE / "positions.csv", prices or SAMPLE / "prices.csv"
        day = day or SAMPLE_DAY
    if not (day and (positions or swaps) and (prices or not positions)):
        raise click.UsageError("Give POSITIONS, --prices and --date, or try --sample. For swaps: --swaps and --date.")
    environment.start_without_database()

    from market.calendar import Calendar
    from portal.offline.margin import account_margins
    from portal.offline.margin_report import print_margins
    from portal.offline.market_data import MarketData
    from portal.offline.output import print_notes
    from portal.offline.positions import Positions
    from portal.offline.swaps import margins_of_swaps

    notes: list[str] = []
    margins = []
    try:
        if positions and prices:
            data = MarketData(day, prices, rate, **companions)
            notes = data.notes
            if sample:
                notes[:] = [f"The sample is made up. Copy its files from {SAMPLE} to start your own."]
            margins += account_margins(Positions(positions, data))
        if swaps:
            margins += margins_of_swaps(swaps, curves, companions["rates"], rate, day, notes)
    finally:
        if not Calendar().is_business_day(day):
            notes.append(f"{day} is not a business day.")
        print_notes(notes)  # which files were picked up may explain a refusal
    print_margins(day, margins, form, explain)
