"""What a batch of reports is checked against, read with a few queries."""

from collections.abc import Sequence
from dataclasses import dataclass
from datetime import date, datetime

from django.db.models.functions import Coalesce

from accounts.models import Account, Agent, Member
from accounts.sas.models import DAILY_CODE
from clearing.delays.occasions import barred_on
from clearing.trades.rules import Conditions, Report
from market import sessions
from market.models import Instrument
from market.parameters import Parameters
from market.sessions import Session

ACCEPTANCE = {"cash": Session.CASH_ACCEPTANCE, "repo": Session.REPO_ACCEPTANCE, "ttv": Session.TTV_ACCEPTANCE}


@dataclass(frozen=True)
class Reference:
    conditions: Conditions
    settlement_date: date
    instrument_ids: dict[str, int]
    account_ids: dict[tuple[str, str], int]
    usual_agents: dict[int, int]
    agent_ids: dict[str, int]

    def account_for(self, member: str, code: str) -> int:
        """With no valid final account, a cash trade waits in the daily account (art. 4.3.1.3)."""
        return self.account_ids.get((member, code)) or self.account_ids[member, DAILY_CODE]


def read_reference(now: datetime, reports: Sequence[Report]) -> Reference:
    today, calendar = now.date(), sessions.calendar()
    windows = sessions.windows(today)
    hours = {product: (windows[session].opens, windows[session].closes) for product, session in ACCEPTANCE.items()}
    shares = list(Instrument.objects.filter(kind=Instrument.Kind.SHARE))
    parties = {(each.buyer, each.buyer_account) for each in reports} | {
        (each.seller, each.seller_account) for each in reports
    }
    wanted = parties | {(member, DAILY_CODE) for member, _code in parties}
    named = Account.objects.taking_trades(Account.Book.CASH, today).filter(code__in={code for _member, code in parties})
    rows = (named | Account.objects.filter(code=DAILY_CODE)).values_list(
        "member__code", "code", "id", Coalesce("custodian", "payment_agent")
    )
    accounts = [row for row in rows if row[:2] in wanted]
    barred = barred_on(today)
    return Reference(
        Conditions(
            today=today,
            now=now.time(),
            hours=hours if calendar.is_business_day(today) else {},
            member_can_trade={
                each.code: each.can_trade and each.clearer.pk not in barred
                for each in Member.objects.select_related("clearing_member")
            },
            shares={share.symbol for share in shares},
            eligible={share.symbol for share in shares if share.is_eligible},
            repo_eligible={share.symbol for share in shares if share.is_eligible and share.is_repo_eligible},
        ),
        settlement_date=calendar.add(today, int(Parameters(today)["cash_settlement_days"])),
        instrument_ids={share.symbol: share.pk for share in shares},
        account_ids={(member, code): pk for member, code, pk, _agent in accounts},
        usual_agents={pk: agent for _member, _code, pk, agent in accounts if agent},
        agent_ids=dict(Agent.objects.filter(status=Agent.Status.ACTIVE).values_list("code", "id")),
    )
