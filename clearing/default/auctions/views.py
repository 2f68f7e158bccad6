from collections import defaultdict
from typing import Any

import django_tables2 as tables
from django import forms
from django.http import Http404, HttpRequest, HttpResponse, HttpResponseBase
from django.shortcuts import get_object_or_404
from django.utils.functional import cached_property
from django.utils.translation import gettext_lazy as _

from accounts.models import Member, User
from clearing.default.auctions import awarding, bidding, hedges, opening, rules
from clearing.default.auctions.endings import cancel_auction
from clearing.default.auctions.models import Auction, Lot
from clearing.default.auctions.reading import auction_for, positions_in
from clearing.default.views import CLEARERS, DEFAULTS
from clearing.trades.portfolios import SEGMENTS
from core import clock, formats
from core.access import Right
from core.printing.documents import document_response
from core.refusals import Text
from core.web.forms import DateInput, NumberField, form_for
from core.web.pages import ActPage, ListPage, Page, UserView, download, refusal_of
from core.web.reviewed import ReviewedActPage

AUCTIONS = Auction.objects.select_related("member")
LOTS = Lot.objects.select_related("auction__member")


def story_of(user: User, auction: Auction) -> dict[str, Any]:
    told = auction_for(user, auction)
    for shown, lot in zip(told["lots"], auction.lots.order_by("number"), strict=True):
        shown["positions"] = positions_in(lot)
    return {"auction": told, "name": str(auction), "segment": auction.get_segment_display()}


def auction_pdf(user: User, auction: Auction) -> HttpResponse:
    return document_response(user, f"auction-{auction.pk}", "auctions/pdf.html", story_of(user, auction))


class LotTable(tables.Table):
    auction = tables.Column(_("Lot"), linkify=lambda record: record.auction.path)
    segment = tables.Column(_("Segment"), accessor="auction__segment")
    deadline = tables.Column(_("Deadline"), accessor="auction__deadline")
    status = tables.Column(_("Status"))

    def render_auction(self, record: Lot) -> str:
        return str(record)

    def render_deadline(self, value: Any) -> str:
        return formats.moment(value)

    def render_status(self, record: Lot) -> Text:
        return record.stage(clock.now())[1]


class LotList(ListPage):
    access = Right.READ_FIRM
    template_name = "auctions/list.html"
    title = _("Default auctions")
    intro = _("The clearing members of a segment must bid for a defaulter's portfolio in it (art. 5.8.3.5).")
    empty_text = _("There has been no auction.")
    queryset = LOTS.defer("held", "losses")
    table_class = LotTable

    def get_context_data(self, **kwargs: Any) -> dict[str, Any]:
        clearers = CLEARERS.order_by("code") if self.actor.may(Right.OPERATE) else ()
        drills = [(member, [SEGMENTS[code] for code in member.segments]) for member in clearers]
        return super().get_context_data(drills=drills, **kwargs)


class AuctionPage(Page):
    access = Right.READ_FIRM
    template_name = "auctions/auction.html"
    title = _("Default auctions")
    queryset = AUCTIONS

    def get_context_data(self, **kwargs: Any) -> dict[str, Any]:
        auction = self.get_object()
        kwargs["is_open"] = auction.lots.filter(status=Lot.Status.OPEN).exists()
        return super().get_context_data(**story_of(self.actor, auction), **kwargs)


class AuctionPdf(UserView):
    access = Right.READ_FIRM
    queryset = AUCTIONS

    def get(self, request: HttpRequest, pk: int) -> HttpResponse:
        return auction_pdf(self.actor, self.get_object())


class PositionsFile(UserView):
    access = Right.READ_FIRM
    queryset = LOTS

    def get(self, request: HttpRequest, pk: int) -> HttpResponseBase:
        lot = self.get_object()
        header = [str(each) for each in (_("Position"), _("Quantity"), _("Value at the last closes"))]
        rows = [[each["description"], each["quantity"], each["value"]] for each in positions_in(lot)]
        return download(f"lot-{lot.name}", request.GET.get("export"), header, rows)


class _SegmentPage(ReviewedActPage):
    """An operator's act on what a member has in one segment."""

    access = Right.OPERATE
    template_name = "auctions/act.html"
    queryset = DEFAULTS

    @cached_property
    def subject(self) -> dict[str, Any]:
        return {"default": get_object_or_404(self.visible().filter(closed_at=None), pk=self.kwargs["pk"])}

    @cached_property
    def holdings(self) -> opening.Holdings:
        member = self.subject.get("member") or self.subject["default"].member
        if self.kwargs["segment"] not in member.segments:
            raise Http404
        return opening.Holdings(member, self.kwargs["segment"])

    def about(self) -> str:
        return f"{self.holdings.member} · {self.holdings.segment.label}"


class OpeningForm(forms.Form):
    day = forms.DateField(label=_("Day of the deadline"), widget=DateInput, initial=clock.today)
    hour = forms.TimeField(label=_("Hour of the deadline"), widget=forms.TimeInput({"type": "time"}))
    units = NumberField(
        label=_("Units in each lot"), initial="1", help_text=_("With one, each lot has a single winner.")
    )
    coefficient = NumberField(
        label=_("Coefficient for the minimum units"),
        decimals=2,
        initial=lambda: formats.number(rules.LEAST_COEFFICIENT),
        help_text=_("From 1.2 to 3. It multiplies each member's share of the risk that is like the lot."),
    )
    committee = forms.CharField(
        label=_("Advice of the default management committee"),
        max_length=300,
        required=False,
        help_text=_("Who sat, and its minutes, if it was consulted. Only operators see it."),
    )


class OpeningPage(_SegmentPage):
    template_name = "auctions/opening.html"
    title = _("Open an auction")
    intro = _("Give each part its lot, or leave it for another round. A second operator must approve.")
    form_class = OpeningForm

    def get_form(self, form_class: Any = None) -> forms.Form:
        form = super().get_form()
        for family in self.holdings.families():
            form.fields[f"lot:{family.code}"] = NumberField(
                label=family.name,
                below=opening.MOST_LOTS + 1,
                required=False,
                initial="1",
                help_text=f"{_('Value at the last closes')}: {formats.pesos(family.value)}",
            )
        return form

    def terms(self, form: forms.Form) -> dict[str, Any]:
        lots = defaultdict(list)
        for name, number in form.cleaned_data.items():
            if name.startswith("lot:") and number:
                lots[number].append(name.removeprefix("lot:"))
        terms = {name: form.cleaned_data[name] for name in OpeningForm.base_fields}
        return self.subject | terms | {"segment": self.kwargs["segment"], "lots": [lots[n] for n in sorted(lots)]}

    def effect(self, form: forms.Form) -> Any:
        return opening.terms_in_words(**self.terms(form))

    def confirm(self, form: forms.Form) -> HttpResponse:
        return self.done(_("Done"), opening.open_auction(actor=self.actor, **self.terms(form)).path)


class DrillPage(OpeningPage):
    title = _("Open an auction drill")
    intro = _(
        "Nothing moves. The other members see this member's real positions, but not whose they are."
        " A second operator must approve."
    )

    @cached_property
    def subject(self) -> dict[str, Any]:
        return {"member": get_object_or_404(CLEARERS, code=self.kwargs["member"])}

    def confirm(self, form: forms.Form) -> HttpResponse:
        return self.done(_("Done"), opening.open_drill(actor=self.actor, **self.terms(form)).path)


class HedgeForm(forms.Form):
    counterparty = forms.ModelChoiceField(Member.objects.none(), label=_("Counterparty"))
    is_buy = forms.TypedChoiceField(
        label=_("The defaulter's side"),
        choices=[("buy", _("Buys, or pays fixed")), ("sell", _("Sells, or receives fixed"))],
        coerce=lambda side: side == "buy",
        widget=forms.RadioSelect,
    )
    symbol = forms.CharField(label=_("Instrument"), max_length=30)
    end_date = forms.DateField(label=_("Maturity"), widget=DateInput)
    quantity = NumberField(label=_("Quantity or nominal"))
    price = NumberField(label=_("Price, or rate in percent"), decimals=6, below=10**9)


class HedgePage(_SegmentPage):
    title = _("Hedge a defaulter's risk")
    intro = _("A trade at the price that another member has quoted. A second operator must approve.")
    form_class = HedgeForm

    def get_form(self, form_class: Any = None) -> forms.Form:
        form, holdings = super().get_form(), self.holdings
        form.fields["counterparty"].queryset = opening.able_to_take(holdings.member, holdings.segment.code)
        for name in {"symbol", "end_date"} - set(holdings.portfolio.hedge_terms):
            del form.fields[name]
        return form

    def effect(self, form: forms.Form) -> Any:
        return hedges.what_it_does(segment=self.kwargs["segment"], **self.subject, **form.cleaned_data)

    def confirm(self, form: forms.Form) -> HttpResponse:
        hedges.record_hedge(actor=self.actor, segment=self.kwargs["segment"], **self.subject, **form.cleaned_data)
        return self.done(_("Done"), self.subject["default"].path)


class _LotPage(ReviewedActPage):
    template_name = "auctions/act.html"
    queryset = LOTS

    @cached_property
    def lot(self) -> Lot:
        return self.get_object()

    def about(self) -> str:
        return str(self.lot)


class BidForm(forms.Form):
    sign = forms.TypedChoiceField(
        label=_("Who pays"),
        choices=[(-1, _("The clearing house pays my firm")), (1, _("My firm pays the clearing house"))],
        coerce=int,
        widget=forms.RadioSelect,
    )
    price = NumberField(label=_("Pesos for each unit"), allow_zero=True)
    units = NumberField(label=_("Units"))


class BidPage(_LotPage):
    access = Right.SIGN
    title = _("Bid in an auction")
    intro = _("No other firm will see it, nor any operator before the deadline. Until then, a new bid replaces it.")
    form_class = BidForm

    def get_form(self, form_class: Any = None) -> forms.Form:
        form, units = super().get_form(), self.lot.auction.units
        least = self.lot.minimums.get(self.actor.firm_code, 1)
        form.fields["units"].initial = str(least)
        form.fields["units"].help_text = _("From %(least)s to %(most)s.") % {"least": least, "most": units}
        if units == 1:
            del form.fields["units"]
            form.fields["price"].label = _("Pesos for the whole lot")
        return form

    def get_context_data(self, **kwargs: Any) -> dict[str, Any]:
        closed = refusal_of(lambda: bidding.check_takes_bids(self.lot, self.actor.member))
        return super().get_context_data(closed=closed, **kwargs)

    def terms(self, form: forms.Form) -> dict[str, Any]:
        typed = form.cleaned_data
        figures = {"price": typed["sign"] * typed["price"], "units": typed.get("units", 1)}
        return {"lot": self.lot, "member": self.actor.member, **figures}

    def effect(self, form: forms.Form) -> Any:
        return bidding.what_it_commits(**self.terms(form))

    def confirm(self, form: forms.Form) -> HttpResponse:
        bidding.place_bid(actor=self.actor, **self.terms(form))
        return self.done(_("Your firm's bid is sealed."), self.lot.auction.path)


class AwardForm(forms.Form):
    rejected = forms.ModelMultipleChoiceField(
        Member.objects.none(),
        label=_("Bids to reject"),
        required=False,
        widget=forms.CheckboxSelectMultiple,
        help_text=_("For the risk that they would bring, or for breaking the auction's rules."),
    )
    reason = forms.CharField(label=_("Reason"), max_length=300, required=False)


class AwardPage(_LotPage):
    access = Right.OPERATE
    title = _("Award a lot")
    intro = _("The best bids win, each at its own price. A second operator must approve.")
    form_class = AwardForm

    def get_form(self, form_class: Any = None) -> forms.Form:
        form = super().get_form()
        form.fields["rejected"].queryset = Member.objects.filter(pk__in=self.lot.bids.values("member"))
        return form

    def get_context_data(self, **kwargs: Any) -> dict[str, Any]:
        return super().get_context_data(closed=refusal_of(lambda: awarding.check_can_award(self.lot)), **kwargs)

    def terms(self, form: forms.Form) -> dict[str, Any]:
        return {"lot": self.lot, "rejected": list(form.cleaned_data["rejected"]), "reason": form.cleaned_data["reason"]}

    def effect(self, form: forms.Form) -> Any:
        return awarding.who_wins(**self.terms(form))

    def confirm(self, form: forms.Form) -> HttpResponse:
        awarding.award_lot(actor=self.actor, **self.terms(form))
        return self.done(_("Done"), self.lot.auction.path)


class CancelPage(ActPage):
    access = Right.OPERATE
    template_name = "membership/act.html"
    title = _("Cancel an auction")
    intro = _("Lots already awarded stay so. Bids that are still sealed are never opened.")
    button = _("Ask for approval")
    queryset = AUCTIONS
    form_class = form_for(Lot, "reason", reason=forms.CharField(label=_("Reason"), max_length=300))

    def perform(self, form: Any) -> HttpResponse:
        cancel_auction(actor=self.actor, auction=(auction := self.get_object()), **form.cleaned_data)
        return self.done(_("Done"), auction.path)
