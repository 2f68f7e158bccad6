from collections.abc import Iterator, Sequence
from datetime import date
from decimal import Decimal
from pathlib import Path
from typing import Any

import click

from portal import environment
from portal.commands.options import reads_tables
from portal.offline import options

PERCENTAGES = ("fluctuation", "breach_rate", "covering", "worst")


def _own_fluctuation(text: str) -> tuple[str, Decimal]:
    symbol, equals, value = text.partition("=")
    if not (symbol.strip() and equals):
        raise ValueError(f"{text!r} is not SYMBOL=FRACTION, as in ISA=0.155.")
    return symbol.strip().upper(), options.fraction(value)


@click.command()
@click.argument("prices", type=click.Path(exists=True, path_type=Path), nargs=-1)
@click.option("--instruments", type=options.FILE, help="Shares' fluctuations, in place of the shipped ones of 2020.")
@click.option(
    "--fluctuation", "own", type=_own_fluctuation, multiple=True, metavar="SYMBOL=FRACTION", help="May be repeated."
)
@click.option("--from", "first", type=options.day, metavar="YYYY-MM-DD", help="Count moves that end on or after it.")
@click.option("--to", "last", type=options.day, metavar="YYYY-MM-DD", help="Count moves that end on or before it.")
@click.option(
    "--symbol", "symbols", multiple=True, metavar="[FILE=]SYMBOL", help="For a file of one share. May be repeated."
)
@click.option(
    "--curves", type=options.FILE, help="In place of PRICES, the IBR curve's history: tests the margin of swaps."
)
@click.option(
    "--swaps", type=options.FILE, help="With --curves, these accounts' swaps in place of the market's usual ones."
)
@options.FORMAT
@reads_tables
def backtest(
    prices: tuple[Path, ...],
    instruments: Path | None,
    own: tuple[tuple[str, Decimal], ...],
    first: date | None,
    last: date | None,
    form: str,
    symbols: tuple[str, ...] = (),
    curves: Path | None = None,
    swaps: Path | None = None,
) -> None:
    """Count, by share, the two-day moves in PRICES (files or folders) that broke through its fluctuation.

    A file has the columns date, symbol and close; or date and close, with the symbol in its name; or a date and one
    column per share. No database.

    With --curves, count the five-day moves in which swaps lost more than their margin.
    """
    if bool(prices) == bool(curves) or (swaps and not curves):
        raise click.UsageError("Give PRICES, or else --curves for swaps.")
    environment.start_without_database()
    if curves:
        _backtest_swaps(curves, swaps, first, last, form)
        return

    from guarantees.derivatives.tables import GROUPS
    from market.calendar import Calendar
    from portal.offline import files, output, shares
    from portal.offline.backtest import Outcome, outcome, two_day_moves
    from portal.offline.history import NotPrices, read_history

    given = shares.own_fluctuations(files.read_instruments(instruments)) | dict(own)
    index = {group.code: group.fluctuation for group in GROUPS if group.code == "COLCAP"}
    fluctuations = shares.SHIPPED | index | given
    notes: list[str] = []
    rows: list[tuple[Any, ...]] = []
    paths = list(dict.fromkeys(_files(prices, files.SUFFIXES)))
    stated = _stated_symbols(symbols, paths)
    for path in paths:
        try:
            history = read_history(path, fluctuations, notes, stated.get(path.name, ""))
        except NotPrices:
            if path in prices:
                raise
            notes.append(f"{path.name} has no prices of shares, and was skipped.")
            continue
        # Two files of one share stay apart: a step between their bases would pass for a move.
        for symbol, closes in history.items():
            moves = two_day_moves(closes, Calendar())
            moves = {day: move for day, move in moves.items() if (first or day) <= day <= (last or day)}
            if not moves:
                notes.append(f"{path.name}: {symbol} has no two closes two business days apart in the period.")
                continue
            rows.append((symbol, *outcome(moves, fluctuations.get(symbol)), path.name))
            if symbol not in fluctuations:
                notes.append(f"{symbol} has no fluctuation. Give one with --fluctuation SYMBOL=FRACTION.")
            elif symbol not in given:
                notes.append("Fluctuations that you did not give are shipped ones: of 2020, and of 2024 for COLCAP.")
    rows.sort(key=lambda row: (row[0], row[-1]))
    notes += [f"No moves of {symbol} were found." for symbol, _value in own if all(row[0] != symbol for row in rows)]
    output.print_notes(notes)
    if not rows:
        raise click.ClickException("There are no two-day moves to count.")
    _print(("symbol", *Outcome._fields, "file"), rows, form)


def _backtest_swaps(curves: Path, held: Path | None, first: date | None, last: date | None, form: str) -> None:
    from portal.offline import output, swap_backtest, swaps

    notes = ["Swaps are valued by the market's usual method, and keep the same terms in days on every date."]
    history = swaps.read_history(curves, last)
    day = history[-1].day
    ladders = None
    if held:
        fixings = swaps.read_fixings(swaps.companion("rates", None, held, notes), None)
        ladders = swaps.read_ladders(held, day, fixings, notes)
    output.print_notes(notes)
    if ladders == {}:
        raise click.ClickException(f"No swap is open on {day}.")
    portfolios = swap_backtest.held_swaps(ladders, day) if ladders else swap_backtest.usual_swaps(day)
    outcomes = swap_backtest.back_test(history, portfolios, first)
    if not outcomes:
        raise click.ClickException("There are no five-day moves to count after those that a first margin needs.")
    _print(swap_backtest.Outcome._fields, outcomes, form)


def _print(header: Sequence[str], rows: Sequence[Sequence[Any]], form: str) -> None:
    from portal.offline import output

    if form == "json":
        output.print_json([dict(zip(header, row, strict=True)) for row in rows])
    elif form == "csv":
        output.print_csv(header, rows)
    else:
        output.print_table(header, [list(map(_shown, header, row)) for row in rows])


def _stated_symbols(given: Sequence[str], paths: Sequence[Path]) -> dict[str, str]:
    """By file name, which may be left out when there is one file."""
    stated = {}
    for text in given:
        file, _equals, symbol = text.rpartition("=")
        name = paths[0].name if len(paths) == 1 and not file else Path(file).name
        if all(path.name != name for path in paths):
            raise click.BadParameter(f"{text!r} names none of the files. Write FILE=SYMBOL.", param_hint="--symbol")
        stated[name] = symbol.strip().upper()
    return stated


def _files(paths: Sequence[Path], suffixes: Sequence[str]) -> Iterator[Path]:
    for path in paths:
        if path.is_dir():
            # Excel leaves a ~$ file beside an open workbook, and macOS a ._ one.
            visible = (each for each in path.iterdir() if each.is_file() and not each.name.startswith(("~$", ".")))
            yield from sorted(each for each in visible if each.suffix.lower() in suffixes)
        else:
            yield path


def _shown(name: str, value: Any) -> Any:
    return f"{value:.2%}" if name in PERCENTAGES and value is not None else value
