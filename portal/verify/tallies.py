"""The running totals that pages and the limit check read in place of the rows."""

from clearing.trades.product import PRODUCTS
from portal.verify.comparison import Comparison

_CASH_SIGNS = " ".join(
    f"WHEN '{code}' THEN {product.seller_cash_sign if product.settles_amount else 0}"
    for code, product in PRODUCTS.items()
)
TALLIES = Comparison(
    "Running totals follow from their rows",
    ("the count", "the sum"),
    stored="""SELECT concat_ws(' ', 'trades', date, buyer, seller, status), trades, amount FROM clearing_tradetally
              UNION ALL SELECT concat_ws(' ', 'positions of member', member_id, settlement_date, agent_key, is_net),
                               positions, cash
                        FROM accounts_positiontally
              UNION ALL SELECT concat_ws(' ', 'instructions of member', member_id, settlement_date), 0, cash
                        FROM clearing_instructiontally
              UNION ALL SELECT 'LRI of member ' || clearing_member_id, 0, uncovered FROM guarantees_exposuretally""",
    rebuilt=f"""SELECT concat_ws(' ', 'trades', date, buyer, seller, status), count(*), sum(amount)
               FROM clearing_trade GROUP BY date, buyer, seller, status
               UNION ALL SELECT concat_ws(' ', 'positions of member', member_id, settlement_date, agent_key,
                                          trade_key = 0), count(*),
                                sum((sell_amount - buy_amount)
                                    * CASE product {_CASH_SIGNS} ELSE 1 END)
                         FROM accounts_position p JOIN accounts_account a ON a.id = p.account_id
                         GROUP BY member_id, settlement_date, agent_key, trade_key = 0
               UNION ALL SELECT concat_ws(' ', 'instructions of member', member_id, settlement_date), 0, sum(cash)
                         FROM clearing_instruction WHERE client_id IS NULL OR leg_id IS NOT NULL
                         GROUP BY member_id, settlement_date
               UNION ALL SELECT 'LRI of member ' || clearing_member_id, 0, sum(required - collateral)
                         FROM guarantees_exposure WHERE required > collateral GROUP BY clearing_member_id""",
)

CHECKS = (TALLIES,)
