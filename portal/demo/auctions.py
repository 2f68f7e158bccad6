"""An auction drill that is taking bids when the demo opens."""

from datetime import time

from accounts.models import Member
from clearing.default.auctions.bidding import place_bid
from clearing.default.auctions.opening import open_drill
from core import clock

DEADLINE, UNITS = time(15, 0), 10


def leave_a_drill_open() -> None:
    """On M03's derivatives. M02 has bid for all the units, at a third of their risk, and M01 has yet to bid."""
    owner, bidder = (Member.objects.get(code=code) for code in ("M03", "M02"))
    terms = {"segment": "derivatives", "lots": [["USD"], ["COLCAP"]], "day": clock.today(), "hour": DEADLINE}
    drill = open_drill(actor=None, member=owner, units=UNITS, committee="Acta 3 (demo)", **terms)
    for lot in drill.lots.all():
        place_bid(actor=None, lot=lot, member=bidder, price=(lot.value - lot.risk // 3) // UNITS, units=UNITS)
