"""A trade with all that every feature knows of it."""

from typing import Any

from django.db.models import QuerySet
from django.http import HttpRequest, HttpResponse

from accounts.models import Member
from clearing.allocation.services import check_allocatable
from clearing.annulment.services import check_annullable
from clearing.blotter.certificate import trade_certificate
from clearing.blotter.history import history_of
from clearing.early.services import check_can_settle_early
from clearing.netting.models import instructions_of
from clearing.trades.models import Side, Trade, reason_article
from core import clock
from core.access import Right
from core.web.pages import Page, refusal_of


class TradePage(Page):
    access = Right.READ
    template_name = "trades/trade.html"

    def visible(self) -> QuerySet:
        return Trade.objects.visible_to(self.actor).with_fractions(self.actor)

    def get_context_data(self, **kwargs: Any) -> dict[str, Any]:
        trade, now = self.get_object(), clock.now()
        sides = trade.sides_seen_by(self.actor)
        instructions = instructions_of(trade.open_fractions).visible_to(self.actor).with_names().order_by("id")
        exact_amount = trade.quantity * (trade.price or 0) if trade.product_type.amount_is_quantity_by_price else 0
        return {
            "trade": trade,
            "exact_amount": exact_amount,
            "legs": trade.legs.order_by("id"),
            "may_maintain": self.actor.may(Right.MAINTAIN) and self.actor.firm_code in (trade.buyer, trade.seller),
            "early_closed": refusal_of(lambda: check_can_settle_early(trade, now)),
            "article": reason_article(trade.reason, trade.product),
            "sides": [self._side(trade, side) for side in sides],
            **history_of(trade, self.actor)._asdict(),
            "instructions": instructions if self.actor.may(Right.READ_BOOKS) else [],
            "allocation_closed": refusal_of(lambda: check_allocatable(trade, now)),
            "annulment_closed": refusal_of(lambda: check_annullable(trade, now)),
        }

    def _side(self, trade: Trade, side: Side) -> dict[str, Any]:
        member = Member.objects.filter(code=trade.member_on(side)).first()
        if held := [each.account.member for each in trade.open_fractions if each.side == side]:
            member = next((each for each in (self.actor.member, member) if each in held), held[0])
        return {
            "side": side,
            "role": trade.role_on(side),
            "member": member or trade.member_on(side),
            "reported": trade.buyer_account if side == Side.BUY else trade.seller_account,
            "fractions": [fraction for fraction in trade.open_fractions if fraction.side == side],
            "may_allocate": member and self.actor.may(Right.ALLOCATE) and self.actor.acts_for(member.pk),
        }


class TradeCertificate(TradePage):
    def get(self, request: HttpRequest, *args: Any, **kwargs: Any) -> HttpResponse:
        return trade_certificate(self.get_object(), self.actor)
