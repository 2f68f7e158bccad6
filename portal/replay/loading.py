"""Loads a scenario's reference data, through the same checks as the portal."""

from collections.abc import Callable, Iterable, Mapping
from typing import Any, TypeVar

from accounts.members.services import admit_member
from accounts.models import Account, Member
from accounts.sas.checks import check_structure
from accounts.segments import segment_of, standard_accounts
from clearing.depository.models import Shortage
from clearing.trades.product import PRODUCTS, netted_product
from core import clock
from core.database import save_valid
from core.refusals import Refusal
from core.tables.reader import Row
from guarantees.basis import Basis
from guarantees.collateral.models import Purpose
from guarantees.limits.standing import minimum
from guarantees.models import GroupParameters, OffsetParameters
from guarantees.requests.services import holding_for, notify_deposit
from market.models import Instrument, Parameter
from market.services import save_reference
from market.shipped import ALWAYS
from portal.replay.scenario import Scenario, bad_rows

Found = TypeVar("Found")


def look_up(known: Mapping[Any, Found], key: Any, column: str) -> Found:
    if key not in known:
        raise Refusal("unknown", f"Nothing is defined as {key}.", field=column)
    return known[key]


def each_row(file: str, rows: Iterable[Row], load: Callable[..., object]) -> None:
    problems: list[dict[str, object]] = []
    for row in rows:
        try:
            load(**row.values)
        except Refusal as refusal:
            place = {"file": f"{file}.csv", "row": row.number, "column": refusal.field}
            problems.append({**place, "value": "", "message": str(refusal)})
    if problems:
        raise bad_rows(sorted(problems, key=lambda problem: str(problem["row"]).zfill(9))[:1_000])


def segments_used(scenario: Scenario) -> list[str]:
    """Every member of a replay is in each segment that its files use."""
    books = {row.values["book"] for row in scenario["accounts"]}
    books |= {PRODUCTS[product].book for product in {row.values["product"] for row in scenario["trades"]}}
    books |= {book for extension in scenario.extensions for book in extension.books()}
    named = {row.values["account"] for file in ("collateral", "shortages") for row in scenario[file]}
    books |= {account.book for account in standard_accounts() if account.code in named}
    if any(row.values["deliverable"] for row in scenario["instruments"]):
        books.add(netted_product().book)
    return sorted({segment_of(book).code for book in books})


def _depends_on(account: Row) -> str:
    return next((column for column in ("cash_account", "omnibus") if account.values[column]), "plain")


class Loader:
    def __init__(self) -> None:
        self.members: dict[str, Member] = {}
        self.segments: list[str] = []
        self.accounts: dict[str, Account] = {}
        self.instruments: dict[str, Instrument] = {}

    def load(self, scenario: Scenario) -> None:
        self.segments = segments_used(scenario)
        # Rows that name another row of their file go last, so the file's order does not matter.
        each_row("members", sorted(scenario["members"], key=lambda row: row.values["clearing_member"]), self._member)
        self.accounts = {str(account): account for account in Account.objects.select_related("member")}
        for step in ("plain", "omnibus", "cash_account"):
            each_row(
                "accounts",
                (row for row in scenario["accounts"] if _depends_on(row) == step),
                self._account,
            )
            Account.objects.bulk_create([each for each in self.accounts.values() if not each.pk], batch_size=5_000)
        each_row("instruments", scenario["instruments"], self._instrument)
        if scenario["groups"]:  # the shipped offsets go with the groups that they were made for
            fields = ("priority", "effective_from", "group_a", "group_b", "delta_b")
            shipped = OffsetParameters.objects.values(*fields)
            OffsetParameters.objects.bulk_create(
                OffsetParameters(credit=0, source="groups.csv", **row) for row in shipped
            )
        each_row("groups", scenario["groups"], self._group)
        each_row("offsets", scenario["offsets"], self._offset)
        each_row("collateral", scenario["collateral"], self._collateral)
        each_row("shortages", scenario["shortages"], self._shortage)
        each_row("rates", scenario["rates"], self._rate)
        each_row("prices", scenario["prices"], lambda symbol, **_rest: look_up(self.instruments, symbol, "symbol"))
        for extension in scenario.extensions:
            extension.load(self)

    def _member(self, member: str, clearing_member: str, **facts: Any) -> None:
        clearer = look_up(self.members, clearing_member, "clearing_member") if clearing_member else None
        new = Member(code=member, clearing_member=clearer, segments=self.segments, **facts)
        self.members[member] = admit_member(actor=None, member=new)

    def _account(self, member: str, account: str, omnibus: str, cash_account: str, **facts: Any) -> None:
        new = Account(
            member=look_up(self.members, member, "member"),
            code=account,
            omnibus=look_up(self.accounts, f"{member}/{omnibus}", "omnibus") if omnibus else None,
            cash_account=look_up(self.accounts, f"{member}/{cash_account}", "cash_account") if cash_account else None,
            takes_non_standard=facts["book"] == Account.Book.DERIVATIVES,
            **facts,
        )
        check_structure(new)
        if str(new) in self.accounts:
            raise Refusal("duplicate_account", f"{new} already exists.", field="account")
        self.accounts[str(new)] = new

    def _instrument(self, symbol: str, kind: str, isin: str, fluctuation: Any, deliverable: Any, **terms: Any) -> None:
        if kind == Instrument.Kind.TES:
            terms["maturity"] = terms.pop("expiry")
        instrument = self.instruments[symbol] = Instrument(
            symbol=symbol, kind=kind, isin=isin, is_deliverable=bool(deliverable), **terms
        )
        save_reference(actor=None, row=instrument)
        if fluctuation is not None:
            row = Parameter(name="fluctuation", instrument=instrument, effective_from=ALWAYS, value=fluctuation)
            row.source = "instruments.csv"
            save_reference(actor=None, row=row)

    def _group(self, group: str, underlying: str, **figures: Any) -> None:
        if underlying:
            look_up(self.instruments, underlying, "underlying")
        save_valid(
            GroupParameters(code=group, underlying=underlying, effective_from=ALWAYS, source="groups.csv", **figures)
        )

    def _offset(self, **terms: Any) -> None:
        save_valid(OffsetParameters(effective_from=ALWAYS, source="offsets.csv", **terms))

    def _rate(self, date: Any, name: str, value: Any) -> None:
        save_reference(actor=None, row=Parameter(name=name, effective_from=date, value=value, source="rates.csv"))

    def _shortage(self, date: Any, member: str, account: str, symbol: str, available: int) -> None:
        share = look_up(self.instruments, symbol, "symbol")
        save_valid(Shortage(day=date, firm=member, account=account, instrument=share, available=available))

    def _collateral(self, member: str, account: str, **_rest: Any) -> None:
        holding_for(
            look_up(self.members, member, "member"),
            "position",
            look_up(self.accounts, f"{member}/{account}", "account"),
            None,
        )


def pay_minimum_guarantees() -> None:
    basis = Basis(clock.today())
    for member in Member.objects.filter(clearing_member=None):
        for purpose in (Purpose.INDIVIDUAL, Purpose.DEFAULT_FUND):
            amount = minimum(basis, member, purpose)
            notify_deposit(actor=None, member=member, purpose=purpose, account=None, instrument=None, quantity=amount)
