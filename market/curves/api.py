from decimal import Decimal
from typing import Any

from django.utils.translation import gettext as _
from drf_spectacular.utils import extend_schema, extend_schema_field
from rest_framework import serializers
from rest_framework.parsers import MultiPartParser
from rest_framework.request import Request
from rest_framework.response import Response

from core.access import Right
from core.refusals import Refusal
from core.web.forms import stated_style, uploaded_content
from core.web.readings import ReadingSerializer
from core.web.viewsets import ReadApi, UploadSerializer, VisibleSet, validated
from market.curves.files import read_curves
from market.curves.models import Curve
from market.curves.services import MOST_DAYS, MOST_POINTS, Loaded, Quoted, load_curves
from market.curves.views import CurveFilters
from market.rates.bootstrap import DECIMALS

INTRADAY_HELP = "An intraday curve is today's, and calls variation margin at once (art. 5.5.2.7)."


class CurvePointSerializer(serializers.Serializer):
    term = serializers.IntegerField(
        min_value=1, max_value=MOST_DAYS, help_text="Days of a zero rate, months of a par one."
    )
    rate = serializers.DecimalField(
        max_digits=DECIMALS + 1, decimal_places=DECIMALS, normalize_output=True, help_text="A fraction."
    )


def _points(pairs: Any) -> Any:
    return CurvePointSerializer([{"term": term, "rate": Decimal(rate)} for term, rate in pairs], many=True).data


class CurveSerializer(serializers.ModelSerializer):
    zero_rates = serializers.SerializerMethodField(help_text="Effective annual, by days.")
    par_rates = serializers.SerializerMethodField(help_text="By months, if it was bootstrapped from them.")

    class Meta:
        model = Curve
        fields = ["id", "day", "is_intraday", "zero_rates", "par_rates", "at", "source"]

    @extend_schema_field(CurvePointSerializer(many=True))
    def get_zero_rates(self, curve: Curve) -> Any:
        return _points(zip(curve.days, curve.rates, strict=True))

    @extend_schema_field(CurvePointSerializer(many=True))
    def get_par_rates(self, curve: Curve) -> Any:
        return _points(curve.quotes or ())


class NewCurveSerializer(serializers.Serializer):
    day = serializers.DateField()
    is_par = serializers.BooleanField(default=False, help_text="Whether the points are par rates, to be bootstrapped.")
    is_intraday = serializers.BooleanField(default=False, help_text=INTRADAY_HELP)
    points = serializers.ListField(child=CurvePointSerializer(), min_length=1, max_length=MOST_POINTS)


class CurvesLoadedSerializer(serializers.Serializer):
    added = serializers.ListField(child=serializers.IntegerField(), help_text="The ids of the curves stored.")
    unchanged = serializers.IntegerField()
    reading = ReadingSerializer(required=False)


def _answer(loaded: Loaded, **more: Any) -> Response:
    figures = {"added": [curve.pk for curve in loaded.added], "unchanged": loaded.unchanged}
    return Response(CurvesLoadedSerializer(figures | more).data)


class CurveApi(ReadApi):
    """The IBR's zero curves. Of two closes for one day, the later corrects the earlier."""

    access = {"read": Right.READ, "write": Right.OPERATE}
    queryset = Curve.objects.all()
    serializer_class = CurveSerializer
    filterset_class = CurveFilters

    @extend_schema(request=NewCurveSerializer, responses={200: CurvesLoadedSerializer})
    def create(self, request: Request) -> Response:
        """Load one. If it is out of proportion, it awaits approval (202)."""
        given = validated(NewCurveSerializer, request)
        rates = {point["term"]: point["rate"] for point in given["points"]}
        if len(rates) < len(given["points"]):
            raise Refusal("invalid", _("Give each term once, as a whole number."), field="points")
        curves, source = [Quoted(given["day"], rates, given["is_par"])], self.actor.get_username()
        return _answer(load_curves(actor=self.actor, source=source, curves=curves, is_intraday=given["is_intraday"]))


class CurveFileSerializer(UploadSerializer):
    is_intraday = serializers.BooleanField(default=False, help_text=INTRADAY_HELP)


class CurveFileApi(VisibleSet):
    access = Right.OPERATE
    parser_classes = [MultiPartParser]

    @extend_schema(request=CurveFileSerializer, responses={200: CurvesLoadedSerializer})
    def create(self, request: Request) -> Response:
        """Load a file with the columns date, days or months, and rate. One out of proportion awaits approval (202)."""
        given = validated(CurveFileSerializer, request)
        curves, reading = read_curves(uploaded_content(given["file"]), stated_style(given))
        source = given["file"].name
        loaded = load_curves(actor=self.actor, source=source, curves=curves, is_intraday=given["is_intraday"])
        return _answer(loaded, reading=reading)
