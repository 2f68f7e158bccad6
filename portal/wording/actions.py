"""What each action of the audit trail is called. A test fails for one that is written and has no wording here."""

from collections.abc import Iterable

from django.utils.text import format_lazy
from django.utils.translation import gettext_lazy as _

from accounts.members.models import Firm, MembershipRecord
from accounts.models import Holder
from accounts.screening.models import Alert, WatchList
from clearing.default.auctions.models import Lot
from clearing.default.models import ClientDefault
from clearing.derivatives.models import GiveUp
from clearing.early.models import EarlySettlement
from clearing.extensions.models import Extension
from clearing.netting.models import InstructionSplit
from clearing.packages.models import PackageEvent
from clearing.position_transfers.models import PositionTransfer
from clearing.swaps.models import SwapRequest
from clearing.trades.models import Trade
from core.approvals.models import Approval
from core.refusals import Text
from guarantees.calls.models import MarginCall
from guarantees.collateral.models import RequestStep
from portal.control.models import CloseRun
from portal.timetable.table import JOBS


def _family(prefix: str, thing: Text, outcomes: Iterable[tuple[str, Text]]) -> dict[str, Text]:
    """Actions that end in a state's code take that state's label."""
    return {f"{prefix}.{code}": format_lazy("{}: {}", thing, label) for code, label in outcomes}


WORDING: dict[str, Text] = {
    **_family("agent", _("Agent"), Firm.Status.choices),
    **_family("alert", _("Screening alert"), Alert.Status.choices),
    **_family("approval", _("Request for approval"), Approval.Status.choices),
    **_family("client_default", _("Default"), [(each.name.lower(), each.label) for each in ClientDefault.Status]),
    **_family("close", _("Close"), CloseRun.Kind.choices),
    **_family("collateral", _("Collateral request"), RequestStep.What.choices),
    **_family("early_settlement", _("Early settlement"), EarlySettlement.Status.choices),
    **_family("extension", _("Extension of hours"), Extension.Status.choices),
    **_family("firm.screened", _("Firm found on a list"), WatchList.Kind.choices),
    **_family("give_up", _("Give-up"), GiveUp.Status.choices),
    **_family("holder", _("Holder"), Holder.Screening.choices),
    **_family("instruction_split", _("Split of an instruction"), InstructionSplit.Status.choices),
    **_family("job", _("Job done"), [(name, job.label) for name, job in JOBS.items()]),
    **_family("lot", _("Lot of an auction"), Lot.Status.choices),
    **_family("margin_call", _("Margin call"), MarginCall.Status.choices),
    **_family("member", _("Member"), Firm.Status.choices),
    **_family("membership", _("Membership"), MembershipRecord.Kind.choices),
    **_family("package", _("Package"), PackageEvent.Action.choices),
    **_family("position_transfer", _("Transfer of positions"), PositionTransfer.Status.choices),
    **_family("swap_request", _("Request about a swap"), SwapRequest.Status.choices),
    **_family("trade", _("Trade"), Trade.Status.choices),
    "curves.loaded": _("Curves loaded"),
    "swap.annulled": _("Swap annulled"),
    "swaps.moved": _("Swaps moved by the clearing house"),
    "swaps.received": _("Swaps received"),
    "account.opened": _("Account opened"),
    "account.edited": _("Account edited"),
    "account.active": _("Account reactivated"),
    "account.suspended": _("Account suspended"),
    "account.closed": _("Account closed"),
    "account.granted": _("Agent given access to an account"),
    "account.grant_revoked": _("Agent's access to an account revoked"),
    "account.held": _("Account put on hold"),
    "account.hold_lifted": _("Account's hold lifted"),
    "account.ported": _("Account moved to another member"),
    "adjustment.posted": _("Adjustment posted"),
    "agent.admitted": _("Agent admitted"),
    "agent.updated": _("Agent edited"),
    "agent.removed": _("Agent removed from trades"),
    "allocation.corrected": _("Allocation corrected"),
    "approval.requested": _("Second person's approval requested"),
    "bid.recorded": _("Bid for cash recorded"),
    "cash.late": _("Cash not paid on time"),
    "client_default.requested": _("Client's default reported"),
    "client_instruction.withdrawn": _("Client's instruction withdrawn"),
    "client_instructions.loaded": _("Clients' instructions loaded"),
    "close.corrected": _("Close corrected"),
    "closure.added": _("Non-business day added"),
    "closure.removed": _("Non-business day removed"),
    "corporate_action.announced": _("Corporate action announced"),
    "corporate_action.completed": _("Corporate action completed"),
    "corporate_action.withdrawn": _("Corporate action withdrawn"),
    "daily_settlement.paid": _("Daily settlement paid"),
    "default.declared": _("Default declared"),
    "default.withdrawn": _("Default withdrawn"),
    "default.delays_ended": _("Defaulter's delays ended in cash"),
    "default.hedged": _("Defaulter's risk hedged"),
    "auction.opened": _("Auction opened"),
    "auction.drill_opened": _("Auction drill opened"),
    "auction.bid": _("Sealed bid received"),
    "auction.bid_missed": _("Compulsory bid not made"),
    "auction.won": _("Units won in an auction"),
    "default.closed": _("Default closed out"),
    "default.recovered": _("Recovery after a default"),
    "delay.opened": _("Delay opened"),
    "delay.bought_in": _("Delayed shares bought in"),
    "delivery.held": _("Message not delivered"),
    "delivery.arrived": _("Message delivered at last"),
    "depository.file_refused": _("Depository's file set aside"),
    "depository.cut_off": _("Depository did not answer by the cut-off"),
    "depository.late_answer": _("Depository answered late"),
    "depository.given_back": _("Late transfer given back"),
    "depository.outcome_recorded": _("Depository's outcome recorded by hand"),
    "early_settlement.requested": _("Early settlement requested"),
    "extension.requested": _("Extension of hours requested"),
    "firm.security_set": _("Firm's security settings changed"),
    "firm.screened.review": _("Firm's screening awaits review"),
    "foreign_client.identified": _("Foreign client identified"),
    "fund.sized": _("Default fund sized"),
    "holder.created": _("Holder created"),
    "holder.edited": _("Holder edited"),
    "holder.decided": _("Decision on a listed holder"),
    "holders.rescreened": _("Holders screened again"),
    "holdings.compared": _("Balances compared with the depository's"),
    "cash.set_off": _("Refund set off against late cash"),
    "payment.changed": _("Net payment changed"),
    "incident.opened": _("Incident opened"),
    "incident.closed": _("Incident mended"),
    "instruction_split.requested": _("Split of an instruction requested"),
    "instructions.settled": _("Instructions settled"),
    "instrument.saved": _("Instrument saved"),
    "investment.chosen": _("Choice on investing cash collateral"),
    "leg.settled": _("Leg settled"),
    "leg.excluded": _("Return leg excluded"),
    "leg.released": _("Return leg released"),
    "letter.accepted": _("Stand-by letter accepted"),
    "letter.ended": _("Stand-by letter ended"),
    "list.loaded": _("Watch list loaded"),
    "list.retired": _("Watch list retired"),
    "lri.called": _("Call for passing the intraday limit (LRI)"),
    "mail.sent_again": _("Mail sent again"),
    "margin.unpriced": _("Margin computed with a price missing"),
    "margin_call.triggered": _("Margin call triggered"),
    "measure.ordered": _("Preventive measure ordered"),
    "measure.lifted": _("Preventive measure lifted"),
    "member.admitted": _("Member admitted"),
    "member.updated": _("Member edited"),
    "miml.assigned": _("MIML assigned"),
    "occasion.waived": _("Occasion of delay waived"),
    "occasion.withdrawn": _("Occasion of delay withdrawn"),
    "onboarding.previewed": _("File of clients previewed"),
    "collateral.redeemed": _("Pledged bond redeemed"),
    "durations.computed": _("Durations of bonds"),
    "prior_guarantee.set": _("Prior guarantee set"),
    "parameters.loaded": _("Parameters loaded"),
    "instruments.loaded": _("Instruments loaded"),
    "market.halted": _("Market halted"),
    "market.resumed": _("Halt lifted"),
    "members.loaded": _("Members loaded"),
    "price.saved": _("Price saved"),
    "prices.loaded": _("Prices loaded"),
    "share.suspended": _("Share suspended"),
    "share.resumed": _("Share's suspension ended"),
    "shortage.set": _("Simulated shortage set"),
    "token.issued": _("API token issued"),
    "token.revoked": _("API token revoked"),
    "trade.allocated": _("Trade allocated"),
    "trades.received": _("Trades received"),
    "trades.recovered": _("Trades taken in"),
    "user.invited": _("User invited"),
    "user.access_changed": _("User's access changed"),
    "user.credentials_reset": _("User's credentials reset"),
    "user.unlocked": _("User unlocked"),
    "user.link_printed": _("Link to choose a password printed"),
    "user.password_set": _("Password chosen"),
    "user.second_factor_set": _("Second factor set up"),
    "user.recovery_code_used": _("Recovery code used"),
    "user.signed_in": _("Signed in"),
    "user.sign_in_failed": _("Failed sign-in"),
    "webhook.registered": _("Webhook registered"),
    "webhook.secret_replaced": _("Webhook's secret replaced"),
    "webhook.internal_set": _("Webhook's access to internal networks changed"),
    "webhook.removed": _("Webhook removed"),
}
