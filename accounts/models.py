from accounts.agents.models import Agent
from accounts.inbox.models import RefusedMail
from accounts.members.models import Member, MembershipRecord
from accounts.positions.models import ChangedAccount, Position, PositionTally
from accounts.sas.holder import Holder
from accounts.sas.models import Account, AccountGrant, Onboarding
from accounts.screening.models import Alert, ScreeningRun, WatchList
from accounts.swaps.models import Swap, SwapMark, SwapSide
from accounts.users.models import ApiToken, RecoveryCode, User
from accounts.webhooks.models import Delivery, Webhook
from core.recall import watch

__all__ = [
    "Account",
    "AccountGrant",
    "Agent",
    "Alert",
    "ApiToken",
    "ChangedAccount",
    "Delivery",
    "Holder",
    "Member",
    "MembershipRecord",
    "Onboarding",
    "Position",
    "PositionTally",
    "RecoveryCode",
    "RefusedMail",
    "ScreeningRun",
    "Swap",
    "SwapMark",
    "SwapSide",
    "User",
    "WatchList",
    "Webhook",
]

watch(Agent, Member)
