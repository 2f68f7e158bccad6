"""The margin of swaps, and its back-test, from files in the layout of a replay folder."""

from collections.abc import Iterator
from dataclasses import replace
from datetime import date
from decimal import Decimal
from pathlib import Path
from typing import Any, NamedTuple

from accounts.swaps.models import SIGNS
from clearing.swaps.files import COLUMNS, TERM_COLUMNS
from core.refusals import Refusal
from core.tables.columns import Choice, Text
from core.tables.reader import MalformedFile
from guarantees.swaps import rules
from guarantees.swaps.flows import Ladder, Stake, flows_of
from guarantees.swaps.profile import Profile, profile_of
from market.calendar import Calendar
from market.curves import files as curve_files
from market.curves.history import Points
from market.curves.models import NAME
from market.curves.parameters import SWAP_DEFINITIONS
from market.curves.reading import FIXING
from market.curves.services import curve_of, points_of
from market.rates.compounding import Fixings, MissingFixing
from market.rates.swap import Terms, has_valid_term
from portal.offline import files
from portal.offline.margin import AccountMargin, Term
from portal.offline.market_data import beside

CONFIDENCE = Decimal(SWAP_DEFINITIONS["swaps_confidence"].shipped or 0)
HORIZON, MOST_SCENARIOS, LEAST_SCENARIOS, LONGEST = (
    int(SWAP_DEFINITIONS[f"swaps_{name}"].shipped or 0)
    for name in ("horizon", "scenarios", "least_scenarios", "longest_months")
)
SIDES = {"payer": ("pagador", "paga fija", "pay"), "receiver": ("receptor", "recibe fija", "receive")}
SWAPS = (
    *(replace(each, required=False, header_required=False) for each in COLUMNS if each not in TERM_COLUMNS),
    Text("member", ("miembro",), required=False),
    Text("account", ("cuenta",), required=False),
    Choice("side", ("punta", "lado"), choices=SIDES, required=False),
    *TERM_COLUMNS,
)


class Holder(NamedTuple):
    member: str
    account: str


def _check_holders(row: dict[str, Any]) -> Iterator[tuple[str, str]]:
    if bool(row["account"] and row["side"]) == bool(row["payer"] and row["receiver"]):
        yield "account", "Give an account and its side, or else the payer and the receiver."


def _holders(row: dict[str, Any]) -> list[tuple[Holder, int]]:
    if row["side"] and row["account"]:
        return [(Holder(row["member"], row["account"]), SIGNS[row["side"]])]
    return [(Holder(row[role], row[f"{role}_account"]), sign) for role, sign in SIGNS.items()]


def read_history(path: Path, until: date | None) -> list[Points]:
    rows = files.read(path, curve_files.COLUMNS, curve_files.check_term)
    try:
        quoted = curve_files.curves_of(rows)
    except MalformedFile as malformed:
        details = [{"file": path.name, **problem} for problem in malformed.details]
        raise Refusal(malformed.code, malformed.message, details=details) from malformed
    history = [points_of(curve_of(each, Calendar())) for each in quoted if each.day <= (until or each.day)]
    if (found := max(0, len(history) - HORIZON)) < LEAST_SCENARIOS:
        raise Refusal("short_history", f"{path.name} gives {found} scenarios, and a margin needs {LEAST_SCENARIOS}.")
    return history


def read_fixings(path: Path | None, rate: Decimal | None) -> Fixings:
    """Each is in force until the next. `rate` stands for them all."""
    rows = (row.values for row in files.read(path, files.RATES)) if path and rate is None else ()
    rates = {row["date"]: row["value"] for row in rows if row["name"] == FIXING}
    return Fixings(rates if rate is None else {date.min: rate}, Calendar(), carries=True)


def read_ladders(path: Path, day: date, fixings: Fixings, notes: list[str]) -> dict[Holder, Ladder]:
    """Each account's flows after the close of `day`."""
    stakes: dict[Holder, list[Stake]] = {}
    seen = set()
    for number, row in files.read(path, SWAPS, _check_holders):
        terms = Terms(row["date"] or day, *(row[column.name] for column in TERM_COLUMNS))
        if terms.date > day or terms.start < terms.end <= day:
            continue
        if not has_valid_term(terms, LONGEST, fixings.calendar):
            notes.append(f"{path.name}, row {number}: its term would not be cleared, so it was left out.")
        elif not row["trade"] or tuple(row.values()) not in seen:  # a row sent twice is one trade
            seen.add(tuple(row.values()))
            for holder, sign in _holders(row):
                stakes.setdefault(holder, []).append(Stake(0, sign * terms.notional, terms))
    tomorrow = fixings.calendar.add(day, 1)
    try:
        return {holder: Ladder.of(flows_of(own, tomorrow, fixings), 1) for holder, own in sorted(stakes.items())}
    except MissingFixing as missing:
        message = f"A swap that has begun needs the overnight IBR from {missing.day}. Give --rates or --rate."
        raise Refusal("no_fixing", message) from missing


def companion(name: str, named: Path | None, of: Path, notes: list[str]) -> Path | None:
    found = named or beside(of, name)
    if found and not named:
        notes.append(f"Using {found}.")
    return found


def margins_of_swaps(
    swaps: Path, curves: Path | None, rates: Path | None, rate: Decimal | None, day: date, notes: list[str]
) -> list[AccountMargin]:
    curves = companion("curves", curves, swaps, notes)
    if curves is None:
        raise Refusal("missing_file", "Swaps need the curve's history. Name its file with --curves.")
    history = read_history(curves, day)
    ladders = read_ladders(swaps, day, read_fixings(companion("rates", rates, swaps, notes), rate), notes)
    scenarios, moves = rules.historical(day, history[-MOST_SCENARIOS - HORIZON :], HORIZON)
    if scenarios.curve.day < day:
        notes.append(f"The curve is stale: it is that of {scenarios.curve.day}.")
    notes.append(f"Swaps are valued by the market's usual method, under {len(scenarios):,} scenarios.")
    rank = rules.rank_of(len(scenarios), CONFIDENCE)
    profiles = {holder: profile_of(ladder, scenarios, moves, rank) for holder, ladder in ladders.items()}
    return [_margin_of(holder, profile) for holder, profile in profiles.items()]


def _margin_of(holder: Holder, profile: Profile) -> AccountMargin:
    at_risk, terms = profile.value_at_risk, []
    if profile.worst:
        counted = profile.worst[profile.rank - 1]
        words = f"loss {profile.rank} of {profile.scenarios}, {counted.since} to {counted.until}"
        terms.append(Term("swaps", NAME, words, None, None, None, Decimal(at_risk)))
    return AccountMargin(
        *holder, cash=0, financing=0, derivatives=0, swaps=at_risk, required=at_risk, terms=terms, scenarios={}
    )
