"""The menu. An entry appears for those whom its route admits."""

from django.utils.translation import gettext_lazy as _
from django.utils.translation import pgettext_lazy

from core.refusals import Text

MENU: list[tuple[Text, list[tuple[str, Text]]]] = [
    ("", [("home", _("Home")), ("inbox", _("Inbox")), ("approvals", _("Approvals")), ("reports", _("Reports"))]),
    (
        _("Clearing"),
        [
            ("trades", _("Trades")),
            ("upload", _("Upload trades")),
            ("allocation", _("Allocation")),
            ("foreign-clients", _("Foreign clients")),
            ("packages", _("Packages")),
            ("matching", _("Match instructions")),
            ("early-settlements", _("Early settlement")),
            ("miml", _("Repo limits and queue")),
            ("give-ups", _("Give-ups")),
            ("position-transfers", _("Transfers of positions")),
            ("contracts", _("Derivatives contracts")),
            ("simultaneas", _("Simultáneas")),
            ("bonds", _("Bonds (TES)")),
            ("positions", _("Positions")),
            ("reconcile", _("Reconcile")),
        ],
    ),
    (
        _("Settlement"),
        [
            ("funding", _("Funding")),
            ("instructions", _("Instructions")),
            ("instruction-splits", _("Split instructions")),
            ("legs", _("Gross settlement")),
            ("payments", _("Payments")),
            ("daily-settlement", _("Daily settlement")),
            ("delays", _("Delays")),
            ("suspensions", _("Suspended shares")),
            ("dividends", _("Dividends and splits")),
            ("coupons", _("Coupons of bonds")),
            ("fees", _("Fees")),
            ("not-admitted", _("Not admitted by an agent")),
            ("halts", _("Halts of the market")),
            ("extensions", _("Extended hours")),
            ("statements", _("Statements")),
        ],
    ),
    (
        _("Swaps"),
        [
            ("swaps", _("Reported swaps")),
            ("upload-swaps", _("Upload swaps")),
            ("swap-positions", _("Open swaps")),
            ("swap-results", _("Results of swaps")),
            ("swap-requests", _("Requests about swaps")),
            ("swap-risk", _("Risk of swaps")),
            ("swap-what-if", _("What if… on swaps")),
            ("curves", _("IBR curve")),
        ],
    ),
    (
        _("Margin and risk"),
        [
            ("margin", pgettext_lazy("heading", "Margin")),
            ("margin-changes", _("Why did the margin change?")),
            ("margin-calls", _("Margin calls")),
            ("limits", _("Limits")),
            ("risk-parameters", _("Fluctuations and haircuts")),
            ("what-if", _("What if…")),
            ("default-fund", _("Stress and default fund")),
            ("defaults", _("Defaults")),
            ("auctions", _("Default auctions")),
            ("client-defaults", _("Clients in default")),
        ],
    ),
    (
        _("Guarantees"),
        [
            ("collateral", pgettext_lazy("heading", "Collateral")),
            ("deposit", _("Notification of a collateral deposit")),
            ("release", _("Request for a collateral release")),
            ("collateral-requests", _("Requests")),
            ("client-collateral", _("OSA collateral")),
            ("interest", _("Interest on cash collateral")),
        ],
    ),
    (_("Accounts (SAS)"), [("holders", _("Holders")), ("accounts", _("Accounts")), ("members", _("Segments"))]),
    (
        _("Operations"),
        [
            ("admin:index", _("Control room")),
            ("admin:core_incident_changelist", _("Incidents")),
            ("readiness", _("Readiness for the close")),
            ("closes", _("Closes and repairs")),
            ("admin:clearing_overdue_changelist", _("Overdue instructions")),
            ("admin:core_jobrun_changelist", _("Jobs")),
            ("admin:clearing_shortage_changelist", _("Simulated shortages")),
            ("market-files", _("Prices and rates")),
            ("set-up", _("Load members or instruments")),
            ("lost-trades", _("Take in lost trades")),
            ("reviews", _("Screening reviews")),
            ("firm-screening", _("Screening of firms")),
            ("watch-lists", _("Lists")),
        ],
    ),
    (
        _("Settings"),
        [
            ("users", _("Users")),
            ("firm-security", _("The firm's security")),
            ("audit", _("Audit trail")),
            ("second-factor", _("My sign-in")),
            ("tokens", _("API tokens")),
            ("webhooks", "Webhooks"),
            ("api-docs", _("API reference")),
        ],
    ),
]

# By profile, or by role for a user with none: the entries that open its menu.
DAILY_WORK: dict[str, tuple[str, ...]] = {
    "administrator": ("funding", "holders", "early-settlements", "release", "users"),
    "operations": ("allocation", "packages", "matching", "instructions", "early-settlements", "funding"),
    "signer": ("funding", "collateral", "margin-calls", "limits", "collateral-requests"),
    "accounts": ("holders", "accounts"),
    "inquiry": ("funding", "trades", "positions", "payments", "statements"),
    "operator": ("admin:index", "market-files", "limits", "reviews"),
}
MOST_DAILY = 6

# Pages whose address does not start with that of the entry they belong under.
ALSO_UNDER = {
    "prior-guarantees": "simultaneas",
    "set-prior-guarantee": "simultaneas",
    "client": "holders",
    "late-cash": "delays",
    "settle-early": "early-settlements",
}
# A menu with no more entries than this fits a screen, so none of its groups is folded.
MOST_UNFOLDED = 24
