from django.apps import AppConfig
from django.utils.translation import gettext_lazy as _


class ClearingConfig(AppConfig):
    name = "clearing"
    verbose_name = _("Clearing")

    def ready(self) -> None:
        from accounts.agents.grants import ON_REVOCATION
        from accounts.members.services import DEPARTURE_EFFECTS, DEPARTURES
        from accounts.sas.life_cycle import KEPT_INACTIVE, LEFTOVERS
        from clearing.arrears.debts import unpaid_debt
        from clearing.arrears.missed_calls import forgive_missed_call, note_missed_call
        from clearing.arrears.restrictions import unpaid_cash
        from clearing.corporate.entitlements import dividends_left
        from clearing.corporate.share_events import read_share_events
        from clearing.daily.services import charge_without_call, unpaid_debit
        from clearing.default.clients import kept_inactive
        from clearing.default.porting import in_default
        from clearing.derivatives.daily import results_left
        from clearing.membership.leaving import departure_in_words, leaving_members, settle_departure
        from clearing.packages.leaving import take_back_accounts
        from clearing.trades.instruments import has_traded
        from guarantees.calls.cancellation import WHEN_CANCELLED
        from guarantees.calls.services import WHEN_MISSED
        from guarantees.derivatives import events
        from guarantees.limits import restrictions
        from guarantees.requests.excess import HOLDS
        from market.listing import USES

        USES.append(has_traded)
        LEFTOVERS.append(results_left)
        LEFTOVERS.append(dividends_left)
        ON_REVOCATION.append(take_back_accounts)
        HOLDS.extend([unpaid_debit, unpaid_debt, in_default])
        restrictions.SOURCES.append(unpaid_cash)
        restrictions.SOURCES.append(leaving_members)
        DEPARTURES.append(settle_departure)
        DEPARTURE_EFFECTS.append(departure_in_words)
        KEPT_INACTIVE.append(kept_inactive)
        WHEN_MISSED.append(note_missed_call)
        WHEN_CANCELLED.extend([forgive_missed_call, charge_without_call])
        events.READERS.append(read_share_events)
