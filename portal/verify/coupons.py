"""Coupons of bonds: what each account was owed, what it was charged, and what the issuer paid."""

from portal.verify.comparison import Comparison, never

CHARGED = Comparison(
    "Coupons match their charges, and those of pledged bonds the issuer's payments",
    ("the amount charged", "the amount from the issuer"),
    stored="SELECT id, amount, amount * (trade_id IS NULL)::int FROM clearing_couponclaim",
    rebuilt="""SELECT (c.facts ->> 'claim')::bigint, c.amount,
                      coalesce(CASE WHEN e.source = 'issuer' THEN e.amount ELSE -e.amount END, 0)
               FROM clearing_charge c LEFT JOIN core_entry e ON e.key = 'coupon:' || c.id
               WHERE c.concept IN ('coupon', 'collateral_coupon') AND c.facts ? 'claim'""",
    label="'coupon claim ' || key",
)

PASSED_ON = never(
    "A simultánea's seller gets the coupon that its buyer passes on",
    "the difference in nominal and amount",
    """SELECT concat_ws(' ', t.trade, k.due_on), abs(sum(c.nominal)) + abs(sum(c.amount))
       FROM clearing_couponclaim c JOIN clearing_trade t ON t.id = c.trade_id
       JOIN clearing_coupon k ON k.id = c.coupon_id GROUP BY 1""",
)

# A simultánea whose bonds went out before the day of a coupon's close, and are still due, has a claim on that coupon.
NONE_MISSED = never(
    "No open simultánea has missed a coupon",
    "the number missed",
    """SELECT concat_ws(' ', t.trade, k.due_on),
              (NOT EXISTS (SELECT FROM clearing_couponclaim c WHERE (c.coupon_id, c.trade_id) = (k.id, t.id)))::int
       FROM clearing_coupon k
       JOIN clearing_leg back ON back.kind = 'return' AND back.status = 'scheduled' AND back.due_on > k.computed_on
       JOIN clearing_trade t ON t.id = back.trade_id AND t.instrument_id = k.bond_id AND t.date < k.due_on
       JOIN clearing_leg opening ON opening.trade_id = t.id AND opening.kind = 'opening' AND opening.status = 'settled'
       WHERE EXISTS (SELECT FROM clearing_instruction i WHERE i.leg_id = opening.id AND i.status = 'settled'
                         AND (i.settled_at AT TIME ZONE 'America/Bogota')::date < k.computed_on)""",
)

CHECKS = (CHARGED, PASSED_ON, NONE_MISSED)
