from typing import Any

from django.utils.translation import gettext_lazy as _
from drf_spectacular.utils import extend_schema
from rest_framework import serializers
from rest_framework.request import Request
from rest_framework.response import Response
from rest_framework.views import APIView

from core.access import Open, Right
from core.search import MAX_LENGTH
from core.web.pages import Page
from portal.search.sources import KINDS, LATEST_TRADES, MOST_OF_A_KIND, search


class SearchPage(Page):
    access = Open.TO_USERS
    template_name = "search/results.html"
    title = _("Search")
    intro = _("By name, document, code, number or instrument. Capitals, accents and word order do not matter.")

    def get_context_data(self, **kwargs: Any) -> dict[str, Any]:
        text = self.request.GET.get("q", "").strip()[:MAX_LENGTH]
        matches = list(search(self.actor, text))
        return super().get_context_data(searched=text, matches=matches, most=MOST_OF_A_KIND, latest=LATEST_TRADES)


class SearchQuerySerializer(serializers.Serializer):
    q = serializers.CharField(max_length=MAX_LENGTH, allow_blank=True, default="")


class FoundSerializer(serializers.Serializer):
    kind = serializers.CharField(help_text=f"One of {', '.join(kind.code for kind in KINDS)}.")
    title = serializers.CharField()
    detail = serializers.CharField()
    url = serializers.CharField(help_text="Of its page.")


class SearchSerializer(serializers.Serializer):
    results = FoundSerializer(many=True)
    more = serializers.ListField(child=serializers.CharField(), help_text="The kinds with more matches than are given.")


class SearchApi(APIView):
    access = Right.READ

    @extend_schema(parameters=[SearchQuerySerializer], responses=SearchSerializer)
    def get(self, request: Request) -> Response:
        """What the search box finds: the first ten matches of each kind that the user may see."""
        asked = SearchQuerySerializer(data=request.query_params)
        asked.is_valid(raise_exception=True)
        user: Any = request.user
        matches = list(search(user, asked.validated_data["q"]))
        results = [{"kind": each.kind.code, **found._asdict()} for each in matches for found in each.found]
        more = [each.kind.code for each in matches if each.has_more]
        return Response(SearchSerializer({"results": results, "more": more}).data)
