"""An account's positions are transferred at its member's request."""

from django.db.models import QuerySet

from benchmarks.simulator.acts.base import Chance, Terms, act
from benchmarks.simulator.acts.moves import live_fractions
from benchmarks.simulator.world import World, found
from clearing.position_transfers import services
from clearing.position_transfers.models import PositionTransfer

Status = PositionTransfer.Status


def open_transfers() -> QuerySet[PositionTransfer]:
    return PositionTransfer.objects.open().order_by("id")


def _transfer_of(world: World, account: str) -> PositionTransfer:
    return found(open_transfers().filter(source=world.account(account)))


def _draw_request(chance: Chance) -> Terms:
    account = chance.recent(live_fractions().exclude(account__kind__in=["daily", "residual"])).account
    cause = "client" if account.holder_id else "reorganisation"
    return {"by": account.member.code, "account": str(account), "to": chance.member(), "cause": cause}


@act(_draw_request, "transfers", 4, "answer_transfer")
def ask_transfer(world: World, by: str, account: str, to: str, cause: str) -> None:
    terms = {"cause": cause, "reason": "A change of broker", "documents": "A letter"}
    services.request_transfer(actor=world.user(by), source=world.account(account), member=world.member(to), **terms)


def _draw_answer(chance: Chance) -> Terms:
    transfer = chance.recent(open_transfers().filter(status__in=[Status.PENDING, Status.REVIEW]))
    answers = transfer.member.clearer if transfer.status == Status.REVIEW else transfer.member
    into = chance.choice(["T0001", "V0002"]) if chance.one_in(8) else transfer.source.code
    return {"by": answers.code, "account": str(transfer.source), "approve": not chance.one_in(8), "into": into}


@act(_draw_answer, "transfers", 5, "answer_transfer verify_transfer")
def answer_transfer(world: World, by: str, account: str, approve: bool, into: str) -> None:
    services.answer_transfer(actor=world.user(by), transfer=_transfer_of(world, account), approve=approve, account=into)


def _draw_verification(chance: Chance) -> Terms:
    transfer = chance.recent(open_transfers().filter(status=Status.VERIFYING))
    return {"account": str(transfer.source), "approve": not chance.one_in(8)}


@act(_draw_verification, "transfers", 6, keeps_limits=True)
def verify_transfer(world: World, account: str, approve: bool) -> None:
    world.operate(services.verify_transfer, transfer=_transfer_of(world, account), approve=approve)
