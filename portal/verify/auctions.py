"""Auctions: each lot went whole to timely bids, and its winners were paid what they bid."""

from portal.verify.comparison import Comparison, never

AWARDS = """clearing_award w JOIN clearing_sealedbid b ON b.id = w.bid_id JOIN clearing_lot l ON l.id = b.lot_id
            JOIN clearing_auction a ON a.id = l.auction_id"""
LOT = "format('lot %%s-%%s', a.id, l.number)"

WHOLE_LOTS = Comparison(
    "A lot that was sold went whole, at its winners' bids",
    ("the units", "the price", "what its accounts got", "the rounding"),
    stored=f"""SELECT {LOT}, a.units, l.price,
                      (SELECT -sum((row ->> 1)::bigint) FROM jsonb_array_elements(l.losses) row), 0
               FROM clearing_lot l JOIN clearing_auction a ON a.id = l.auction_id WHERE l.status = 'sold'""",
    rebuilt=f"SELECT {LOT}, w.units, w.units * b.price, w.units * b.price, w.rounding FROM {AWARDS}",
)

TIMELY_BIDS = never(
    "A winning bid was its member's last, made in time and opened only afterwards",
    "the number of units won otherwise",
    f"""SELECT {LOT}, w.units * (b.at >= a.deadline OR l.ended_at < a.deadline OR w.units > b.units OR EXISTS (
                   SELECT FROM clearing_sealedbid later
                   WHERE (later.lot_id, later.member_id) = (b.lot_id, b.member_id) AND later.id > b.id))::int
        FROM {AWARDS}""",
)

# A withdrawn default passes its accounts' results on, with charges that name the account.
WINNERS_PAID = Comparison(
    "Winners are charged what they bid, and nothing in a drill",
    ("the amount",),
    stored="SELECT member_id, amount FROM clearing_charge WHERE concept = 'auction' AND account_id IS NULL",
    rebuilt=f"SELECT b.member_id, -w.units * b.price - w.rounding FROM {AWARDS} WHERE a.default_id IS NOT NULL",
    label="SELECT code FROM accounts_member WHERE id = key",
)

CHECKS = (WHOLE_LOTS, TIMELY_BIDS, WINNERS_PAID)
