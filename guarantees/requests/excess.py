"""How much of a holding can be released, and why no more (art. 1.6.5.6)."""

from collections.abc import Callable
from typing import NamedTuple

from django.db.models import F, Q, Sum
from django.utils.translation import gettext as _

from accounts.models import Member, Position
from core import clock
from core.refusals import Text
from guarantees.basis import Basis
from guarantees.calls.models import MarginCall
from guarantees.calls.services import call_prices, called_risk
from guarantees.collateral import holdings
from guarantees.collateral.holdings import Held
from guarantees.collateral.models import Holding, Purpose
from guarantees.collateral.rules import most_that_can_go
from guarantees.limits.rules import least_individual
from guarantees.limits.standing import minimum, standings
from guarantees.loading import load_books

# Packages above this one add other debts that hold a clearing member's collateral back, and say so in words.
HOLDS: list[Callable[[Member], str]] = []


def held_back(clearer: Member) -> str:
    """Why nothing of its structure can be released now, or nothing."""
    return next(filter(None, (hold(clearer) for hold in (_unmet_call, *HOLDS))), "")


class Excess(NamedTuple):
    """`value` is that of all the collateral that serves the same need, and `needs` what it must still cover."""

    quantity: int
    value: int = 0
    needs: tuple[tuple[Text, int], ...] = ()
    held_back: Text = ""


def excess_of(
    basis: Basis, holding: Holding, counting: holdings.Counting = holdings.unpromised, incoming: Held | None = None
) -> Excess:
    """On exposures that are current. `incoming` is a deposit to count as made, for a substitution."""
    if holding.purpose == Purpose.REPO:
        return Excess(0, held_back=_("A repo's shares go back with its return leg."))
    clearer = holding.member.clearer
    if reason := held_back(clearer):
        return Excess(0, held_back=reason)
    related = (
        Q(member=holding.member_id, account=holding.account_id)
        | holdings.structure_of(clearer.pk) & holdings.SECURITIES
    )
    pool = holdings.read_holdings(related)
    available = next((counting(each) for each in pool if each.id == holding.pk), 0)
    if holding.purpose == Purpose.CLIENT:
        return _of_client(holding, available)
    pool += [incoming] if incoming else []
    if holding.purpose == Purpose.POSITION:
        needs = _position_needs(basis, holding)
    else:
        needs = _member_needs(basis, holding, counting)
    sales = holdings.net_sales(basis, pool, {})
    place = (holding.member_id, holding.purpose, holding.account_id)

    def value_after(released: int) -> int:
        valued = holdings.value_holdings(
            basis, pool, sales, lambda each: counting(each) - released * (each.id == holding.pk)
        )
        return sum(valued[each.id].value for each in pool if (each.member, each.purpose, each.account) == place)

    value = value_after(0)
    # What counts for nothing may go even from an account that is short, since that changes nothing.
    floor = min(value, max(amount for _label, amount in needs))
    return Excess(most_that_can_go(available, lambda released: value_after(released) >= floor), value, needs)


def _unmet_call(clearer: Member) -> str:
    unmet = MarginCall.objects.filter(member=clearer, met_at=None).exists()
    return _("Nothing is released while a margin call is open.") if unmet else ""


def _position_needs(basis: Basis, holding: Holding) -> tuple[tuple[Text, int], ...]:
    assert holding.account_id
    account = holding.account_id
    books = load_books(basis, [account])

    def to_cover(at: Basis) -> int:
        return books[account].book.margin(at.terms) - holdings.repo_cover(at, books).get(account, 0)

    needs = [(_("The account's margin"), to_cover(basis))]
    if prices := call_prices(basis):
        needs.append((_("Its margin at today's call prices"), to_cover(basis.at_prices(prices))))
    return tuple(needs)


def _member_needs(basis: Basis, holding: Holding, counting: holdings.Counting) -> tuple[tuple[Text, int], ...]:
    member = holding.member
    needs = [(_("The minimum"), minimum(basis, member, holding.purpose))]
    if holding.purpose != Purpose.DEFAULT_FUND:
        standing = standings(basis, counting=counting)[member.pk]
        individual, extraordinary = standing.lri.limit.individual, standing.extraordinary
        # What each limit would lack with no extraordinary guarantee.
        lri_lack, lmc_lack = (each.limit.extraordinary - each.headroom for each in (standing.lri, standing.lmc))
        if holding.purpose == Purpose.EXTRAORDINARY:
            other, for_lmc = individual, max(0, lmc_lack)
            for_both = for_lmc + max(0, lri_lack)
        else:
            other, for_lmc = extraordinary, max(0, lmc_lack + individual - extraordinary)
            for_both = least_individual(lri_lack + individual, lmc_lack + individual, extraordinary)
        needs += [
            (_("To stay within the LMC"), for_lmc),
            (_("To stay within the LMC and the LRI"), for_both),
            (_("Today's margin calls"), max(0, called_risk(clock.now()).get(member.pk, 0) - other)),
        ]
    return tuple(needs)


def _of_client(holding: Holding, available: int) -> Excess:
    """A grouped client's shares answer only for its own sales of them (our reading of art. 1.6.5.3)."""
    positions = Position.objects.filter(
        account=holding.account_id, instrument=holding.instrument_id, sold__gt=F("bought")
    )
    owed = positions.aggregate(owed=Sum(F("sold") - F("bought"), default=0))["owed"]
    return Excess(
        max(0, available - owed), held_back=_("The client's open sales of this share stay covered.") if owed else ""
    )
