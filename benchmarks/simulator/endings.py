"""Every open thing can reach an end: once the acts stop and the shortages pass, nothing may stay open."""

from collections.abc import Iterator
from datetime import datetime

from django.db.models import QuerySet

from accounts.positions.models import Position
from benchmarks.simulator.acts.client_defaults import open_cases
from benchmarks.simulator.acts.collateral import waiting_requests
from benchmarks.simulator.acts.defaults import open_defaults, takers
from benchmarks.simulator.acts.transfers import open_transfers
from benchmarks.simulator.history import Step
from clearing.arrears.models import Debt
from clearing.charges.models import DailySettlement
from clearing.corporate.models import CorporateAction
from clearing.delays.models import Delay
from clearing.derivatives.models import GiveUp
from clearing.early.models import EarlySettlement
from clearing.financing.models import Escrow
from clearing.netting.models import Instruction, InstructionSplit, Payment
from clearing.packages.models import Package
from clearing.trades.legs import Leg
from clearing.trades.models import Trade
from guarantees.models import CollateralRequest, Holding, MarginCall


def _open_things() -> dict[str, QuerySet]:
    return {
        "position": Position.objects.all(),
        "waiting trade": Trade.objects.filter(status=Trade.Status.WAITING),
        "leg": Leg.objects.unfinished(),
        "instruction": Instruction.objects.exclude(status__in=["settled", "closed"]),
        "net payment": Payment.objects.filter(paid_at=None),
        "daily settlement": DailySettlement.objects.filter(paid_at=None),
        "delay": Delay.objects.open(),
        "debt": Debt.objects.filter(paid_at=None),
        "escrow": Escrow.objects.filter(status__in=["asked", "unwanted", "held", "returning"]),
        "repo's pledge": Holding.objects.filter(purpose="repo", quantity__gt=0),
        "request for early settlement": EarlySettlement.objects.filter(status="pending"),
        "package": Package.objects.filter(state__in="STPE"),
        "transfer": open_transfers(),
        "split of an instruction": InstructionSplit.objects.waiting(),
        "give-up": GiveUp.objects.filter(status__in=["pending", "review"]),
        "collateral request": CollateralRequest.objects.filter(status__in=["pending", "scheduled", "sent"]),
        "margin call": MarginCall.objects.filter(met_at=None),
        "dividend or split": CorporateAction.objects.filter(is_applied=False, withdrawal=None),
        "default": open_defaults(),
        "client's default": open_cases(),
    }


def first_open_thing() -> tuple[str, str] | None:
    """Its kind and its name."""
    for kind, rows in _open_things().items():
        if row := rows.order_by("pk").first():
            return kind, str(row)
    return None


def closing_steps(moment: datetime) -> Iterator[Step]:
    """What only a person can end."""
    for request in waiting_requests().filter(status="pending", kind="release"):
        member = request.member
        yield Step(moment, "answer_release", {"by": member.clearer.code, "member": member.code, "approve": False})
    for transfer in open_transfers().exclude(status="scheduled"):
        yield Step(moment, "verify_transfer", {"account": str(transfer.source), "approve": False})
    for default in open_defaults():
        defaulter = {"member": default.member.code}
        yield Step(moment, "end_delays", defaulter)
        for taker in takers():
            if open_defaults().filter(pk=default.pk).exists():
                yield Step(moment, "close_out", defaulter | {"taker": taker, "factor": "1"})
    for case in open_cases().order_by("-id"):
        defaulter = {"member": case.member.code}
        if case.status == case.Status.REQUESTED:
            yield Step(moment, "accept_report", defaulter | {"approve": False})
        else:
            yield Step(moment, "lift_client", defaulter)
