"""Who may use each route, stated apart from the code. A pair is (who may read, who may write)."""

MEMBER = {"M01.administrator", "M01.inquiry", "M01.operations", "M01.accounts", "M01.signer"}
AGENT = {"A01.administrator", "A01.inquiry", "A01.operations"}
OPERATOR = {"operator"}
USERS = MEMBER | AGENT | OPERATOR | {"exchange"}
ANYONE = USERS | {None}
BOOKS = MEMBER | AGENT | OPERATOR
FIRM = MEMBER | OPERATOR
SENDERS = OPERATOR | {"exchange"}
ALLOCATORS = SENDERS | {"M01.operations"}
SAS = {"M01.administrator", "M01.accounts"}
SIGNERS = {"M01.signer"}
PACKAGERS = {"M01.operations", "A01.operations"}
MAINTAINERS = {"M01.operations"}
EXTENDERS = {"M01.administrator", "M01.signer"}
ADMINISTRATORS = {"M01.administrator", "A01.administrator"}

RULES = [
    (ANYONE, "login logout forgot-password choose-password set_language api-schema api-docs admin-login"),
    (ANYONE, "demo-jump demo-progress demo-mail"),
    (USERS, "home verify second-factor change-password tokens revoke-token inbox notification approvals approval"),
    (USERS, "trades trade api:day api:trades-detail api:members-list api:members-detail api:agents-list"),
    (USERS, "api:instruments-list api:instruments-detail api:notifications-list api:notifications-read"),
    (USERS, "api:approvals-list api:approvals-detail api:approvals-decision"),
    ((USERS, SENDERS), "api:trades-list"),
    (
        SENDERS,
        "annul upload upload-template upload-result api:trades-annulment api:trade-batches-list api:trade-files-list",
    ),
    (ALLOCATORS, "allocation allocate api:trades-allocation"),
    (BOOKS, "accounts positions instructions instruction api:positions-list"),
    (BOOKS, "api:instructions-list api:instructions-detail api:instructions-trades"),
    ((BOOKS, SAS), "account api:accounts-list api:accounts-detail api:accounts-status"),
    (FIRM, "statements statement holders client client-pdf api:client api:client-pdf"),
    (USERS, "search api:search"),
    (FIRM, "margin-changes api:margin-changes"),
    (MEMBER, "reconcile reconciliation reconciliation-template api:reconciliations-list api:reconciliations-detail"),
    (OPERATOR, "hold-account api:hold-account"),
    (BOOKS, "payments api:payments-list api:payments-detail not-admitted api:not-admitted-list early-settlements"),
    ((MEMBER | AGENT, PACKAGERS), "packages package api:packages-list api:packages-detail api:packages-steps"),
    ((AGENT, {"A01.operations"}), "matching client-instructions api:matching-comparison api:matching-admission"),
    ((AGENT, {"A01.operations"}), "api:client-instructions-list api:client-instructions-detail"),
    ({"A01.operations"}, "upload-instructions instructions-template instruction-file api:instruction-files-list"),
    ({"A01.operations"}, "api:instruction-files-detail api:instruction-files-confirmation"),
    ({"A01.operations"}, "api:client-instructions-withdrawal"),
    (PACKAGERS, "api:package-candidates-list api:package-candidates-without-agent"),
    (MAINTAINERS, "new-package choose-early settle-early api:early-settlements-decision api:legs-exclusion"),
    ((BOOKS, MAINTAINERS), "early-settlement api:early-settlements-list api:early-settlements-detail"),
    ((BOOKS, MAINTAINERS), "legs api:legs-list api:legs-detail"),
    ((FIRM, SIGNERS), "miml api:miml-list"),
    ((FIRM, OPERATOR), "extensions api:extensions-detail api:extensions-decision"),
    ((FIRM, EXTENDERS), "api:extensions-list"),
    (EXTENDERS, "new-extension"),
    (ADMINISTRATORS, "webhooks api:webhooks-list api:webhooks-detail api:webhooks-secret api:webhook-deliveries-list"),
    (BOOKS, "reports report-file api:reports-list api:reports-detail api:reports-file"),
    (set(), "api:metrics"),  # for an operator's token only
    (USERS, "contracts api:derivative-groups-list api:derivative-offsets-list"),
    ((FIRM, ALLOCATORS - {"exchange"}), "give-ups"),
    ((FIRM, ALLOCATORS), "api:give-ups-list api:give-ups-detail api:give-ups-decision"),
    (ALLOCATORS, "choose-give-up give-up"),
    (ALLOCATORS, "allocation-bulk allocation-lines api:allocations-list api:allocations-file"),
    (FIRM, "position-transfers position-transfer position-transfer-pdf api:position-transfers-certificate"),
    ((FIRM, SIGNERS), "api:position-transfers-list api:position-transfers-detail api:position-transfers-decision"),
    (SIGNERS, "new-position-transfer"),
    (OPERATOR, "api:position-transfers-verification"),
    (BOOKS, "delays delay dividends api:delays-list api:delays-detail api:dividends-list"),
    (BOOKS, "delay-pdf api:delays-pdf suspensions api:suspensions-detail"),
    ((BOOKS, OPERATOR), "api:suspensions-list"),
    (OPERATOR, "suspend-share resume-share api:suspensions-end"),
    (FIRM, "late-clients fees fees-pdf defaults default-pdf stress-accounts api:late-clients-list api:debts-list"),
    (FIRM, "api:occasions-list api:fees-list api:fees-pdf api:stress-list api:stress-accounts-list"),
    ((FIRM, OPERATOR), "late-cash default default-fund api:measures-list api:measures-proposed api:bids-list"),
    ((FIRM, OPERATOR), "api:defaults-list api:defaults-detail api:fund-contributions-list"),
    ((FIRM, SIGNERS), "interest api:investment-choices-list"),
    ((USERS, OPERATOR), "api:corporate-actions-list"),
    (OPERATOR, "declare-default default-drill default-close-out api:delays-buy-in api:defaults-drill"),
    (OPERATOR, "api:defaults-delays api:defaults-port api:defaults-close-out"),
    (FIRM, "members member membership-pdf api:memberships-list api:memberships-detail"),
    (FIRM, "api:membership-records-list api:membership-records-pdf"),
    (OPERATOR, "enter-segment leave-segment api:memberships-admission api:memberships-removal"),
    (OPERATOR, "move-member member-leaves member-stays api:memberships-move api:memberships-leaving"),
    (OPERATOR, "api:memberships-staying withdraw-default default-recovery api:defaults-withdrawal"),
    (OPERATOR, "api:defaults-recoveries client-default-close-out api:client-defaults-close-out"),
    (OPERATOR, "api:client-defaults-decision api:client-defaults-lifting api:client-defaults-port"),
    (FIRM, "client-defaults client-default-pdf api:client-defaults-pdf"),
    ((FIRM, OPERATOR), "client-default api:client-defaults-detail"),
    ((FIRM, SIGNERS), "api:client-defaults-list"),
    (SIGNERS, "report-client-default"),
    (FIRM, "api:statements-list api:statement api:statement-pdf"),
    ((FIRM, SAS), "holder api:holders-list api:holders-detail api:holders-decision"),
    (SAS, "new-holder edit-holder new-account new-client-account edit-account api:accounts-grants"),
    (SAS, "onboarding onboarding-template onboarding-preview"),
    (SAS, "api:onboardings-list api:onboardings-detail api:onboardings-confirmation"),
    (ADMINISTRATORS, "users invite-user user firm-security audit api:audit-list api:firm-security"),
    (ADMINISTRATORS, "api:users-list api:users-detail api:users-set-access api:users-reset api:users-unlock"),
    (FIRM, "margin margin-account margin-closes margin-close collateral client-collateral collateral-requests"),
    (FIRM, "collateral-request-pdf limits member-limits margin-calls margin-call what-if daily-settlement"),
    (FIRM, "api:margins-list api:margins-detail api:margin-closes-list api:margin-closes-detail api:collateral-list"),
    (FIRM, "api:collateral-excess api:standby-letters-list api:limits"),
    ((FIRM, OPERATOR), "api:margin-calls-list api:margin-calls-detail"),
    (FIRM, "api:what-if api:daily-settlements-list api:charges-list api:collateral-requests-pdf"),
    ((FIRM, SIGNERS), "collateral-request api:collateral-requests-list api:collateral-requests-detail"),
    (SIGNERS, "deposit client-deposit release api:collateral-requests-deposits api:collateral-requests-releases"),
    (SIGNERS, "api:collateral-requests-decision api:collateral-requests-cancellation"),
    (SENDERS, "api:intraday-prices-list"),
    (OPERATOR, "cancel-margin-call api:margin-calls-cancellation risk-table api:risk-tables-list"),
    (OPERATOR, "enter-collateral return-collateral api:collateral-orders-entries api:collateral-orders-returns"),
    (USERS, "risk-parameters api:risk-parameters-list api:share-offsets-list"),
    (OPERATOR, "api:incidents-list api:incidents-detail"),
    (OPERATOR, "intraday-price market-files api:market-files-list"),
    (OPERATOR, "watch-lists retire-list reviews review api:watch-lists-list api:jobs-list api:jobs-detail"),
    (OPERATOR, "firm-screening api:firm-screening-list"),
    (OPERATOR, "api:screening-alerts-list api:screening-alerts-detail api:screening-alerts-decision"),
]
ACCESS = {name: who if isinstance(who, tuple) else (who, who) for who, names in RULES for name in names.split()}
