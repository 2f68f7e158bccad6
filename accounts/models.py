from accounts.members.models import Member
from accounts.positions.models import Position
from accounts.sas.models import Account
from accounts.users.models import ApiToken, User

__all__ = ["Account", "ApiToken", "Member", "Position", "User"]
