from decimal import Decimal
from functools import partial
from typing import Any

from django import forms
from django.db.models import Q
from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404
from django.utils.translation import gettext_lazy as _
from drf_spectacular.utils import extend_schema
from rest_framework import serializers
from rest_framework.parsers import MultiPartParser
from rest_framework.response import Response
from rest_framework.views import APIView

from accounts.models import Member
from core import clock
from core.access import Right
from core.tables.reader import read_table
from core.tables.readings import Reading, watching
from core.tables.values import BadValue, Style, read_number
from core.web.api import ExactJSONParser
from core.web.forms import NumberField, TableUploadForm, uploaded_content
from core.web.pages import ActPage, download
from core.web.readings import ReadingSerializer, announce
from core.web.viewsets import validated
from guarantees.whatif.services import COLUMNS, LIMITS, RETURN_COLUMNS, what_if
from market.models import Instrument

ROWS = 3
MOST_RISE = 10


def trades_in(file: Any) -> list[dict[str, Any]]:
    rows = read_table(uploaded_content(file, LIMITS), (*COLUMNS, *RETURN_COLUMNS), limits=LIMITS) if file else []
    return [row.values for row in rows]


class MoveField(forms.CharField):
    """A percentage, with or without its sign."""

    def to_python(self, value: Any) -> Any:
        if not (text := (value or "").replace("%", "").strip()):
            return None
        try:
            move = read_number(text, Style()) / 100
        except BadValue as error:
            raise forms.ValidationError(str(error)) from error
        if not -1 <= move <= MOST_RISE:
            raise forms.ValidationError(_("A price cannot fall by more than all of it, nor rise more than tenfold."))
        return move


class WhatIfForm(forms.Form):
    member = forms.ModelChoiceField(Member.objects.none(), label=_("Member"), to_field_name="code", empty_label=None)
    file = forms.FileField(label=_("More trades, from a file"), required=False)
    hidden_rows = TableUploadForm.base_fields["hidden_rows"]

    def __init__(self, *args: Any, user: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        self.fields["member"].queryset = Member.objects.visible_to(user)  # type: ignore[attr-defined]
        is_live = Q(kind="share") | Q(expiry__gte=clock.today()) | Q(maturity__gt=clock.today())
        shares = [("", "—"), *Instrument.objects.filter(is_live).values_list("symbol", "symbol")]
        for row in range(ROWS):
            self.fields |= {
                f"account{row}": forms.CharField(label=_("Account"), max_length=5, required=False, initial="P1401"),
                f"symbol{row}": forms.ChoiceField(label=_("Instrument"), choices=shares, required=False),
                f"side{row}": forms.ChoiceField(
                    label=_("Side"), choices=[("buy", _("Buy")), ("sell", _("Sell"))], required=False
                ),
                f"quantity{row}": NumberField(label=_("Quantity"), below=10**11, required=False),
                f"price{row}": NumberField(label=_("Price"), decimals=6, below=10**10, required=False),
                f"moved{row}": forms.ChoiceField(label=_("Instrument"), choices=shares, required=False),
                f"move{row}": MoveField(label=_("Change, in percent"), required=False),
            }

    def clean(self) -> None:
        for row in range(ROWS):
            for pair in ((f"symbol{row}", f"quantity{row}"), (f"moved{row}", f"move{row}")):
                empty = [name for name in pair if self.cleaned_data.get(name) in (None, "")]
                if len(empty) == 1 and empty[0] not in self.errors:
                    self.add_error(empty[0], _("A value is required."))

    def _rows(self, *names: str) -> list[list[Any]]:
        return [[self[f"{name}{row}"] for name in names] for row in range(ROWS)]

    def trade_rows(self) -> list[list[Any]]:
        return self._rows(*(column.name for column in COLUMNS))

    def move_rows(self) -> list[list[Any]]:
        return self._rows("moved", "move")


class WhatIfPage(ActPage):
    access = Right.READ_FIRM
    template_name = "guarantees/what_if.html"
    title = _("What if…")
    intro = _("Add trades or move prices, and see margin and limits before and after. Nothing is stored.")
    button = _("Calculate")
    form_class = WhatIfForm

    def get(self, request: HttpRequest, *args: Any, **kwargs: Any) -> Any:
        if kind := request.GET.get("export"):
            return download(
                "what-if-template", kind, [each.name for each in COLUMNS], [["P1401", "ECOPETROL", "buy", 1000, None]]
            )
        return super().get(request, *args, **kwargs)

    def get_form_kwargs(self) -> dict[str, Any]:
        return super().get_form_kwargs() | {"user": self.actor}

    def perform(self, form: WhatIfForm) -> HttpResponse:
        values = form.cleaned_data
        typed = [
            {each.name: values[f"{each.name}{row}"] for each in COLUMNS}
            for row in range(ROWS)
            if values[f"symbol{row}"]
        ]
        trades = [{**trade, "account": trade["account"].upper()} for trade in typed]
        with watching(partial(announce, self.request), values["hidden_rows"]):
            trades += trades_in(values["file"])
        moves = {values[f"moved{row}"]: values[f"move{row}"] for row in range(ROWS) if values[f"moved{row}"]}
        result = what_if(actor=self.actor, member=values["member"], trades=trades, moves=moves)
        return self.render_to_response(self.get_context_data(form=form, result=result))


class HypotheticalTradeSerializer(serializers.Serializer):
    account = serializers.CharField(max_length=5, default="", help_text="Left out: the daily account.")
    symbol = serializers.CharField(max_length=30)
    side = serializers.ChoiceField(["buy", "sell"])
    quantity = serializers.IntegerField(min_value=1, max_value=10**11)
    price = serializers.DecimalField(16, 6, min_value=Decimal(0), default=None, help_text="Left out: the close.")
    end_date = serializers.DateField(required=False, help_text="Of a simultánea. Left out: the next business day.")
    end_amount = serializers.IntegerField(
        min_value=1, max_value=10**15, required=False, help_text="Of a simultánea. Left out: its initial amount."
    )


class WhatIfSerializer(serializers.Serializer):
    member = serializers.CharField(max_length=10, required=False, help_text="Left out: the user's own.")
    trades = serializers.ListField(child=HypotheticalTradeSerializer(), max_length=LIMITS.rows, default=list)
    file = serializers.FileField(required=False, help_text="More trades, as CSV or a workbook.")
    hidden_rows = serializers.ChoiceField(["skip", "read"], required=False, help_text="If a workbook has any.")
    moves = serializers.DictField(
        child=serializers.DecimalField(12, 10, min_value=Decimal(-1), max_value=Decimal(MOST_RISE)),
        default=dict,
        help_text="Fractions by symbol: -0.1 is a fall of 10%.",
    )


class ChangeSerializer(serializers.Serializer):
    before, after = serializers.IntegerField(), serializers.IntegerField()


class AccountChangeSerializer(serializers.Serializer):
    account = serializers.CharField()
    margin, collateral = ChangeSerializer(source="required"), ChangeSerializer()


class WhatIfResultSerializer(serializers.Serializer):
    margin = ChangeSerializer(source="required")
    accounts = AccountChangeSerializer(many=True)
    limits = serializers.DictField(child=ChangeSerializer(), help_text="Empty for a non-clearing member.")
    exceeds_lri = serializers.BooleanField()
    reading = ReadingSerializer(required=False, help_text="Of the file, if one was sent.")


class WhatIfApi(APIView):
    access = Right.READ_FIRM
    parser_classes = [ExactJSONParser, MultiPartParser]

    @extend_schema(request=WhatIfSerializer, responses=WhatIfResultSerializer)
    def post(self, request: Any) -> Response:
        """Margin and limits before and after hypothetical trades and price moves. Nothing is stored."""
        body, user = validated(WhatIfSerializer, request), request.user
        member = get_object_or_404(Member.objects.visible_to(user), code=body.get("member", user.firm_code))
        readings: list[Reading] = []
        with watching(readings.append, body.get("hidden_rows")):
            trades = [*body["trades"], *trades_in(body.get("file"))]
        result = WhatIfResultSerializer(what_if(actor=user, member=member, trades=trades, moves=body["moves"])).data
        return Response({**result, "reading": ReadingSerializer(readings[0]).data} if readings else result)
