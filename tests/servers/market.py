"""What operators would enter in a new clearing house. It runs inside `crcc manage shell`."""

import json
from datetime import date

from accounts.members.services import admit_member
from accounts.models import Member, User
from accounts.users.models import PROFILE_RIGHTS
from accounts.users.tokens import issue_token
from market.models import Instrument, Parameter, Price
from market.shipped import ALWAYS

EVE = date(2026, 7, 7)


def open_market():
    """Prints a token for each user."""
    share = Instrument.objects.create(symbol="ECOPETROL", isin="COC04PA00016")
    future = Instrument.objects.create(
        symbol="USDF", kind="future", group="USD", multiplier=50_000, expiry=date(2026, 9, 9)
    )
    for instrument, close in ((share, 2_000), (future, 4_000)):
        Price.objects.create(instrument=instrument, day=EVE, close=close)
    for name, instrument, value in (("fluctuation", share, "0.2"), ("ibr_overnight", None, "0.09")):
        Parameter.objects.create(name=name, instrument=instrument, effective_from=ALWAYS, value=value, source="test")
    User.objects.filter(username="ana").update(language="en")
    User.objects.create_user("exchange", role="exchange")
    for code in ("M01", "M02"):
        member = Member(code=code, name=f"Firm {code}", kind="individual", technical_equity=10**13)
        admit_member(actor=None, member=member)
        User.objects.create_user(code, role="member", member=member, profiles=list(PROFILE_RIGHTS["member"]))
    users = User.objects.all()
    print(json.dumps({user.username: issue_token(actor=user, name="test", scopes=user.rights) for user in users}))
