"""Derivatives that an earlier release let into accounts that may not hold them."""

from portal.verify.comparison import Comparison

SUITABLE_ACCOUNTS = Comparison(
    "Clients' accounts may hold their contracts",
    ("the number held with no linked cash account", "the number held without being enabled for them"),
    stored="""SELECT m.code || '/' || a.code || ' ' || i.symbol,
                     (p.bought + p.sold) * (i.is_deliverable AND a.cash_account_id IS NULL)::int,
                     (p.bought + p.sold) * ((i.kind = 'forward' OR (i.kind IN ('call', 'put') AND i.multiplier = 1))
                                            AND NOT a.takes_non_standard)::int
              FROM accounts_account a JOIN accounts_member m ON m.id = a.member_id
              JOIN accounts_position p ON p.account_id = a.id JOIN market_instrument i ON i.id = p.instrument_id
              WHERE i.expiry IS NOT NULL AND a.kind NOT IN ('own', 'daily', 'residual')""",
    rebuilt="SELECT '', 0, 0 WHERE false",
)

CHECKS = (SUITABLE_ACCOUNTS,)
