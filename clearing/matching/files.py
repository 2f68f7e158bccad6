"""A custodian's file of its clients' instructions: read, previewed, and then confirmed."""

from collections.abc import Iterator
from dataclasses import asdict
from datetime import date
from typing import Any

from django.db import transaction
from django.db.models import QuerySet
from django.utils.translation import get_language
from django.utils.translation import gettext as _

from accounts.models import Agent, User
from clearing.matching.models import ClientInstruction, InstructionFile
from clearing.trades.models import Side
from clearing.trades.product import PRODUCTS, netted_product
from core import audit, clock, locks
from core.access import Right
from core.refusals import Forbidden, Refusal
from core.tables.columns import BUY_OR_SELL, SIDE, Choice, Code, Column, Date, Number
from core.tables.reader import UNSTATED, read_table
from core.tables.source import Limits
from core.tables.values import Style
from market import sessions
from market.models import Instrument

LIMITS = Limits(rows=5_000)
MAX_AMOUNT = 10**15


def columns() -> list[Column]:
    """The first alias of each is its title in Spanish."""
    products = {code: each.aliases for code, each in PRODUCTS.items() if each.sessions.agents}
    pesos: dict[str, Any] = {"decimals": 0, "below": MAX_AMOUNT, "required": False, "allow_zero": True, "default": 0}
    return [
        Code("reference", ("referencia", "instrucción", "instruction"), upper=False),
        Code("member", ("miembro",)),
        Code("account", ("cuenta",), width=5),
        Choice("product", ("producto",), choices=products, required=False, default=netted_product().code),
        SIDE,
        Code("symbol", ("especie", "nemotécnico", "instrumento", "instrument", "isin")),
        Date("trade_date", ("fecha de negociación", "fecha")),
        Date("settlement_date", ("fecha de liquidación", "fecha de cumplimiento")),
        Number("quantity", ("cantidad",), decimals=0, below=10**11),
        Number("amount", ("monto", "importe"), header_required=True, **pesos),
        Number("final_amount", ("monto final", "prima", "premium"), **pesos),
    ]


def template() -> tuple[list[str], list[list[Any]]]:
    """The header and an example, in the reader's language."""
    is_spanish, today = (get_language() or "").startswith("es"), clock.today()
    product = netted_product()
    words = (product.aliases[0], BUY_OR_SELL[Side.BUY][0]) if is_spanish else (product.code, Side.BUY.value)
    example = ["REF-1", "M01", "T0101", *words, "ECOPETROL", today, sessions.calendar().add(today, 2), 100, 225_000, ""]
    return [each.aliases[0] if is_spanish else each.name for each in columns()], [example]


def agent_of(actor: User) -> Agent:
    if not (actor.agent and actor.may(Right.PACKAGE)):
        raise Forbidden
    return actor.agent


def standing(agent: Agent) -> QuerySet[ClientInstruction]:
    return ClientInstruction.objects.filter(agent=agent, withdrawn_at=None)


@transaction.atomic
def preview_file(*, actor: User, name: str, content: bytes, stated: Style = UNSTATED) -> InstructionFile:
    """Stores the file's rows. No instruction counts until the file is confirmed."""
    agent = agent_of(actor)
    shares = Instrument.objects.filter(kind=Instrument.Kind.SHARE).values_list("symbol", "isin")
    symbols = {code: symbol for symbol, isin in shares for code in (symbol, isin)}
    references: set[str] = set()

    def check(row: dict[str, Any]) -> Iterator[tuple[str, str]]:
        product = PRODUCTS[row["product"]]
        if row["reference"] in references:
            yield "reference", _("This reference appears twice.")
        references.add(row["reference"])
        if row["symbol"] not in symbols:
            yield "symbol", _("No share has this symbol or ISIN.")
        if row["settlement_date"] < row["trade_date"]:
            yield "settlement_date", _("This cannot be before the trade date.")
        if product.needs_price and not row["amount"]:
            yield "amount", _("A value is required.")
        if row["final_amount"] and not product.has_return_leg:
            yield "final_amount", _("Only a repo or a loan has this.")

    table = read_table(content, columns(), check=check, stated=stated, limits=LIMITS)
    if not table:
        raise Refusal("empty_file", _("The file has no instruction."), field="file")
    rows = [
        {name: str(value) if isinstance(value, date) else value for name, value in row.values.items()}
        | {"symbol": symbols[row.values["symbol"]]}
        for row in table
    ]
    return InstructionFile.objects.create(agent=agent, name=name[:255], rows=rows, reading=asdict(table.reading))


def changes_of(file: InstructionFile) -> list[tuple[ClientInstruction, str]]:
    """Each row, unsaved, and whether confirming finds it `new`, `changed` or the `same`."""
    present = standing(file.agent).filter(reference__in=[row["reference"] for row in file.rows])
    known = {each.reference: each.terms for each in present}
    changes = []
    for row in file.rows:
        dates = {name: date.fromisoformat(row[name]) for name in ("trade_date", "settlement_date")}
        instruction = ClientInstruction(agent=file.agent, file=file, **row | dates)
        before = known.get(instruction.reference)
        changes.append((instruction, "new" if before is None else "same" if before == instruction.terms else "changed"))
    return changes


@transaction.atomic
def confirm_file(*, actor: User, file: InstructionFile) -> InstructionFile:
    """A row replaces the instruction with its reference. Confirming again changes nothing."""
    agent = agent_of(actor)
    if file.agent != agent:
        raise Forbidden
    locks.take(locks.Lock.BOOKS)  # an admission reads the instructions under it
    file.refresh_from_db()
    if file.confirmed_at:
        return file
    fresh = [instruction for instruction, change in changes_of(file) if change != "same"]
    file.confirmed_at = clock.now()
    standing(agent).filter(reference__in=[each.reference for each in fresh]).update(withdrawn_at=file.confirmed_at)
    ClientInstruction.objects.bulk_create(fresh, batch_size=1_000)
    file.save(update_fields=["confirmed_at"])
    audit.record(actor, "client_instructions.loaded", file, agent.code, count=len(fresh))
    return file


@transaction.atomic
def withdraw_instruction(*, actor: User, instruction: ClientInstruction) -> None:
    """It matches nothing more. What was admitted on it stays admitted."""
    agent = agent_of(actor)
    if instruction.agent != agent:
        raise Forbidden
    locks.take(locks.Lock.BOOKS)
    if standing(agent).filter(pk=instruction.pk).update(withdrawn_at=clock.now()):
        audit.record(actor, "client_instruction.withdrawn", instruction, agent.code)
