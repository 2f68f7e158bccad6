"""Follows the portal's links with the test client, and gives what a reader sees of each page and PDF."""

from collections import deque
from typing import NamedTuple
from urllib.parse import urljoin, urlsplit

from django.test import Client
from django.urls import Resolver404, resolve, reverse
from lxml import html

from clearing.models import Instruction, Trade
from portal.reports.models import Report
from tests.portal.test_routes import Unrendered, routes

LANGUAGES = ("es", "en")
NOT_PAGES = ("api", "logout", "admin:logout", "admin:jsi18n", "admin:autocomplete", "health", "metrics")


class Sight(NamedTuple):
    who: str
    address: str
    language: str
    markup: str


class AsMarkup(Unrendered):
    """Stands in for WeasyPrint: a PDF's content is its HTML."""

    def __init__(self, string="", **_options):
        self.markup = string

    def write_pdf(self, **_options):
        return self.markup.encode()


AsMarkup.HTML = AsMarkup.CSS = AsMarkup.URLFetcher = AsMarkup


def plain_addresses():
    return [reverse(name) for name, arguments, methods in routes() if not arguments and "get" in methods]


def varied_addresses(user):
    """Where one route shows different things: each kind of report, and each product's trade and instruction."""
    if user is None:
        return []
    reports = Report.objects.visible_to(user).order_by("kind", "-row_count").distinct("kind")
    trades = Trade.objects.visible_to(user).order_by("product", "id").distinct("product")
    instructions = (
        Instruction.objects.visible_to(user).order_by("product", "leg__kind").distinct("product", "leg__kind")
    )
    return [
        *(reverse("report-file", args=[report.pk, "pdf"]) for report in reports),
        *(trade.path for trade in trades),
        *(reverse("instruction", args=[instruction.pk]) for instruction in instructions),
    ]


def route_of(address):
    """A list that opens on today is seen again with all its dates. None for what is no page or PDF."""
    parts = urlsplit(address)
    try:
        match = resolve(parts.path)
    except Resolver404:
        return None
    is_file = "export=" in parts.query or match.kwargs.get("extension", "pdf") != "pdf"
    if parts.netloc or is_file or match.view_name.startswith(NOT_PAGES):
        return None
    return match.view_name, parts.query == "show=all"


def crawl(user, also=()):
    """One page of each route that `user` reaches, and each address of `also`, in both languages."""
    client, visited = Client(), set()
    if user:
        client.force_login(user)
    waiting = deque([*also, *plain_addresses()])
    while waiting:
        address = waiting.popleft()
        route = route_of(address)
        if route is None or address in visited or (route in visited and address not in also):
            continue
        visited |= {route, address}
        for language in LANGUAGES:
            answer = client.get(address, headers={"Accept-Language": language})
            assert answer.status_code < 500, address
            if answer.status_code != 200 or not answer["Content-Type"].startswith(("text/html", "application/pdf")):
                break
            if not (markup := answer.text.strip()):
                break
            yield Sight(str(user), address, language, markup)
        else:
            links = html.fromstring(markup).xpath("//a/@href")
            waiting += [urljoin(address, link).partition("#")[0] for link in links]
