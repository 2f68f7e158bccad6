"""A name for each notification that a program is likely to act on. Its wording may change; its name does not."""

OTHER = "notice"
WORDING = {
    "firm.suspended": "The clearing house has suspended %(firm)s.",
    "firm.reinstated": "The clearing house has reinstated %(firm)s.",
    "account.suspended": "The clearing house has suspended the account %(account)s: %(reason)s",
    "account.reinstated": "The clearing house has lifted its suspension of the account %(account)s: %(reason)s",
    "holder.blocked": "%(holder)s is on a restrictive list and is blocked.",
    "holder.listed": "%(holder)s is on a list. Confirm whether you wish to continue.",
    "holder.cleared": "%(holder)s has been cleared.",
    "trade.rejected": "Trade %(trade)s was rejected.",
    "cash.late": "%(amount)s was not paid in time. It is now collected from %(member)s.",
    "daily_settlement.announced": "The next daily settlement will debit %(amount)s.",
    "daily_settlement.unpaid": "The daily settlement of %(member)s was not paid.",
    "delay.caused": "Account %(account)s did not deliver %(quantity)s %(symbol)s.",
    "delay.suffered": "Account %(account)s waits for %(quantity)s %(symbol)s that were not delivered.",
    "delivery.held": "%(quantity)s %(asset)s did not reach %(account)s. They are held for it, and sent again.",
    "give_up.requested": "The give-up of trade %(trade)s awaits your answer.",
    "give_up.accepted": "The give-up of trade %(trade)s was accepted.",
    "give_up.ended": "The give-up of trade %(trade)s will not go ahead.",
    "early_settlement.requested": "The counterparty asks to settle trade %(trade)s early, on %(day)s.",
    "early_settlement.approved": "Trade %(trade)s will settle early, on %(day)s, for %(amount)s.",
    "early_settlement.rejected": "The early settlement of trade %(trade)s was turned down.",
    "package.transferred": "Package %(number)s has been transferred to you.",
    "package.retaken": "The member has retaken package %(number)s.",
    "package.pre_admitted": "The agent has pre-admitted package %(number)s.",
    "package.admitted": "The agent has admitted package %(number)s.",
    "package.returned": "The agent has returned package %(number)s.",
    "package.trades_excluded": "The agent has excluded trades from package %(number)s.",
    "approval.requested": "%(user)s asks for your approval.",
    "approval.approved": "%(user)s approved your request.",
    "approval.rejected": "%(user)s turned your request down.",
    "margin_call.issued": "Margin call: %(member)s must post %(amount)s by %(deadline)s.",
    "margin_call.met": "%(member)s has met the margin call of %(amount)s.",
    "margin_call.missed": "%(member)s missed the deadline of %(deadline)s for a margin call of %(amount)s.",
    "margin_call.cancelled": "The margin call of %(amount)s on %(member)s was cancelled.",
    "limit.warning": "%(member)s uses %(use)s of an intraday limit (LRI) of %(limit)s. Post more collateral.",
    "collateral.confirmed": "Collateral request %(number)s is confirmed.",
    "collateral.voided": "Collateral request %(number)s was voided.",
    "default.declared": "%(member)s has been declared in default.",
    "auction.opened": "Auction %(number)s of a defaulter's portfolio takes your sealed bids until %(deadline)s.",
    "auction.drill": "Auction drill %(number)s takes your sealed bids until %(deadline)s. Nothing will move.",
    "auction.awarded": "Lot %(lot)s has been awarded.",
    "auction.unsold": "Lot %(lot)s had too few bids.",
    "auction.cancelled": "Lot %(lot)s has been cancelled, and its bids bind nobody.",
    "hours.extended": "Hours are extended until %(hour)s.",
}
_NAMES = {template: name for name, template in WORDING.items()}


def type_of(template: str) -> str:
    return _NAMES.get(template, OTHER)
