"""What the search box finds. Each kind starts from `visible_to(user)`, and needs the right that opens its page."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import cached_property
from typing import Any, NamedTuple

from django.db.models import Max, Q, QuerySet
from django.urls import reverse
from django.utils.translation import gettext_lazy as _

from accounts.models import Account, Holder, Swap, User
from accounts.sas.finding import find_accounts, find_holders
from clearing.models import EarlySettlement, Instruction, Package, PackageItem, Trade
from core import formats
from core.access import Right
from core.refusals import Text
from core.search import MAX_LENGTH, MAX_WORDS, any_of, containing, fold, numbered, spellings, with_every_word, words_of
from guarantees.models import CollateralRequest
from market.models import Instrument

MOST_OF_A_KIND = 10
LATEST_TRADES = 100_000  # an index by instrument would slow intake, so a rare one would have every trade read


class Found(NamedTuple):
    title: str
    detail: str
    url: str


class Typed:
    """The text, with what its words are known to name, so that the large tables are read by their indexes."""

    def __init__(self, user: User, text: str) -> None:
        self.user = user
        self.text = text
        self.words = words_of(text)

    @cached_property
    def instruments(self) -> dict[str, int]:
        typed = [word.upper() for word in self.words]
        named = Instrument.objects.filter(Q(symbol__in=typed) | Q(isin__in=typed))
        return {(name or "").lower(): each.pk for each in named for name in (each.symbol, each.isin)}

    @cached_property
    def raw_words(self) -> list[str]:
        return self.text[:MAX_LENGTH].replace("\0", " ").replace(",", " ").split()[:MAX_WORDS]

    @cached_property
    def trade_ids(self) -> dict[str, list[str]]:
        return {fold(word): spellings(Trade, "trade", word) for word in self.raw_words}

    def instrument(self, word: str, field: str = "instrument") -> Q:
        return any_of(field, [self.instruments[word]] if word in self.instruments else [])

    def trade(self, word: str, through: str = "") -> Q:
        by_id = any_of(f"{through}trade__startswith", self.trade_ids.get(word, []))
        return by_id | self.instrument(word, f"{through}instrument")

    def account(self, word: str, field: str = "account") -> Q:
        accounts = Account.objects.visible_to(self.user).filter(code=word.upper())
        return any_of(field, accounts.values_list("pk", flat=True))

    def among(self, rows: Any, matches: Callable[[str], Q]) -> QuerySet:
        return with_every_word(rows.visible_to(self.user), self.text, matches).order_by("-pk")


def _line(*parts: object) -> str:
    return " · ".join(str(part) for part in parts if part)


def _trades(typed: Typed) -> QuerySet:
    rows = typed.among(Trade.objects, typed.trade)
    if any(typed.trade_ids.values()):
        return rows.order_by("trade")
    if not typed.instruments:
        return rows
    return rows.filter(pk__gt=Trade.objects.aggregate(last=Max("pk", default=0))["last"] - LATEST_TRADES)


def _trade(trade: Trade) -> Found:
    terms = f"{formats.number(trade.quantity)} {trade.symbol}"
    return Found(
        trade.trade, _line(trade.get_product_display(), terms, trade.date, trade.get_status_display()), trade.path
    )


def _swaps(typed: Typed) -> QuerySet:
    ids = {fold(word): spellings(Swap, "trade", word) for word in typed.raw_words}
    return typed.among(Swap.objects, lambda word: any_of("trade__startswith", ids.get(word, [])))


def _swap(swap: Swap) -> Found:
    terms = (formats.pesos(swap.notional), formats.percent(swap.fixed_rate), swap.end)
    return Found(swap.trade, _line(*terms, swap.get_status_display()), swap.path)


def _holders(typed: Typed) -> QuerySet:
    return find_holders(Holder.objects.visible_to(typed.user), typed.text).select_related("member").order_by("name")


def _holder(holder: Holder) -> Found:
    document = f"{holder.document_type} {holder.document_number}"
    return Found(holder.name, _line(document, holder.member.code), reverse("client", args=[holder.pk]))


def _accounts(typed: Typed) -> QuerySet:
    rows = find_accounts(Account.objects.visible_to(typed.user), typed.text)
    return rows.select_related("member").order_by("member__code", "code")


def _account(account: Account) -> Found:
    detail = _line(account.name, account.get_kind_display(), account.get_book_display())
    return Found(str(account), detail, reverse("account", args=[account.pk]))


def _packages(typed: Typed) -> QuerySet:
    def matches(word: str) -> Q:
        items = PackageItem.objects.filter(typed.trade(word, "trade__") | typed.account(word))
        firms = Q(member__code=word.upper()) | Q(agent__code=word.upper())
        return numbered(word) | Q(reference__iexact=word) | firms | Q(pk__in=items.values("package"))

    return typed.among(Package.objects, matches).select_related("member", "agent")


def _package(package: Package) -> Found:
    agent = package.agent.code if package.agent else ""
    detail = _line(package.get_product_display(), package.member.code, agent, package.get_state_display())
    return Found(_line(package.pk, package.reference), detail, package.path)


def _instructions(typed: Typed) -> QuerySet:
    def matches(word: str) -> Q:
        return numbered(word) | typed.instrument(word) | typed.account(word) | typed.account(word, "client")

    return typed.among(Instruction.objects.with_names(), matches)


def _instruction(instruction: Instruction) -> Found:
    title = _line(instruction.pk, instruction.get_type_display())
    account = f"{instruction.member.code}/{(instruction.client or instruction.account).code}"
    detail = _line(
        account, instruction.instrument.symbol, instruction.settlement_date, instruction.get_status_display()
    )
    return Found(title, detail, reverse("instruction", args=[instruction.pk]))


def _early_settlements(typed: Typed) -> QuerySet:
    rows = typed.among(EarlySettlement.objects, lambda word: numbered(word) | typed.trade(word, "trade__"))
    return rows.select_related("trade")


def _early_settlement(request: EarlySettlement) -> Found:
    return Found(str(request), _line(request.trade.symbol, request.get_status_display()), request.path)


def _collateral_requests(typed: Typed) -> QuerySet:
    def matches(word: str) -> Q:
        held = typed.instrument(word, "holding__instrument") | typed.account(word, "holding__account")
        return numbered(word) | held | containing(word, "holding__account__name")

    rows = typed.among(CollateralRequest.objects, matches)
    return rows.select_related("holding__account__member", "holding__member", "holding__instrument")


def _collateral_request(request: CollateralRequest) -> Found:
    return Found(str(request), _line(request.holding, request.amount, request.get_status_display()), request.path)


@dataclass(frozen=True)
class Kind:
    code: str
    label: Text
    right: Right
    rows: Callable[[Typed], QuerySet]
    describe: Callable[[Any], Found]


KINDS = (
    Kind("trade", _("Trades"), Right.READ, _trades, _trade),
    Kind("swap", _("Swaps"), Right.READ, _swaps, _swap),
    Kind("holder", _("Holders"), Right.READ_FIRM, _holders, _holder),
    Kind("account", _("Accounts"), Right.READ_BOOKS, _accounts, _account),
    Kind("package", _("Packages"), Right.READ_PACKAGES, _packages, _package),
    Kind("instruction", _("Instructions"), Right.READ_BOOKS, _instructions, _instruction),
    Kind("early_settlement", _("Early settlement"), Right.READ_BOOKS, _early_settlements, _early_settlement),
    Kind("collateral_request", _("Collateral requests"), Right.READ_FIRM, _collateral_requests, _collateral_request),
)


class Matches(NamedTuple):
    kind: Kind
    found: list[Found]
    has_more: bool


def search(user: User, text: str) -> Iterator[Matches]:
    typed = Typed(user, text)
    for kind in KINDS:
        if typed.words and user.may(kind.right) and (rows := list(kind.rows(typed)[: MOST_OF_A_KIND + 1])):
            found = [kind.describe(row) for row in rows[:MOST_OF_A_KIND]]
            yield Matches(kind, found, has_more=len(rows) > MOST_OF_A_KIND)
