"""An account that keeps its last margin can only reduce its risk."""

from collections.abc import Iterator

from django.utils.translation import gettext_lazy as _

from accounts.models import Account
from guarantees.books.kept import kept_margins, net_positions
from guarantees.limits.restrictions import Restriction

REASON = _("Its margin cannot be computed.")


class _ByQuantity(Restriction):
    def margin(self) -> int:
        """Its margin stands still, so what may not rise is the size of its positions."""
        assert self.account
        return sum(abs(int(net)) for _account, _instrument, net in net_positions([self.account]))


def unmargined_accounts() -> Iterator[Restriction]:
    if not (kept := kept_margins()):
        return
    for account, member in Account.objects.filter(pk__in=kept).values_list("pk", "member"):
        yield _ByQuantity("unmargined", REASON, "1.6.2.3", member, account)
