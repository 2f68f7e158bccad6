"""A program written against a release keeps working. `manifest.py` writes down what each release offers."""

import json
import sys
from importlib import invalidate_caches

import click
import pytest
from django.urls import get_resolver, include, path
from django.views.generic import FormView, TemplateView

from portal.cli import main as crcc
from tests.released import doors, names
from tests.released.manifest import MANIFESTS

RELEASES = sorted(each.stem for each in MANIFESTS.glob("*.json"))
SHOP = """
from dataclasses import dataclass
RATE = 1
def fee(amount, rate=1, *, day, **terms): ...
@dataclass
class Bill:
    amount: int
    def pay(self, day): ...
class Till:
    def __init__(self):
        self.cash = 0
"""
FEE = "amount, rate=1, *, day, **terms"


@pytest.fixture(params=RELEASES)
def release(request):
    return json.loads((MANIFESTS / f"{request.param}.json").read_text())


def test_the_first_release_is_held():
    assert "4656175" in RELEASES


def test_no_released_name_is_broken(release):
    assert list(names.broken(release["names"])) == []


def test_no_released_route_is_gone(release):
    assert set(release["routes"]) - set(doors.routes(get_resolver().url_patterns)) == set()


def test_no_released_command_or_flag_is_broken(release):
    assert set(release["commands"]) - set(doors.commands(crcc)) == set()
    assert list(doors.new_demands(release["demands"], crcc)) == []


@pytest.fixture
def broken_by(tmp_path, monkeypatch):
    """What breaks when the source of a made-up module, released as `SHOP`, is replaced."""
    monkeypatch.setattr(names, "PACKAGES", ["shop"])

    def forget():
        for module in ("shop", "shop.fees", "shop.new"):
            sys.modules.pop(module, None)

    def install(version, **modules):
        forget()
        package = tmp_path / version / "shop"
        package.mkdir(parents=True)
        for name, source in {"__init__": "", **modules}.items():
            (package / f"{name}.py").write_text(source)
        monkeypatch.syspath_prepend(package.parent)
        invalidate_caches()
        return package.parent

    def broken_by(**modules):
        released = names.describe(install("released", fees=SHOP))
        install("today", **modules)
        return list(names.broken(released))

    yield broken_by
    forget()


@pytest.mark.parametrize(
    ("before", "after", "fault"),
    [
        ("RATE", "PRICE", "RATE: gone"),
        ("def fee", "def charge", "fee: gone"),
        ("class Bill", "class Invoice", "Bill: gone"),
        ("def pay", "def settle", "Bill.pay: gone"),
        ("self.cash", "self.money", "Till.cash: gone"),
        ("amount: int", "amount: int\n    tax: int", "Bill: missing a required argument: 'tax'"),
        ("self, day", "self, when", "Bill.pay: missing a required argument: 'when'"),
        ("self, day", "self", "Bill.pay: too many positional arguments"),
        (FEE, "amount, rate, *, day, **terms", "fee: missing a required argument: 'rate'"),
        (FEE, "amount, tax=0, rate=1, *, day, **terms", "fee: argument 'rate' moved"),
        (FEE, "amount, *, rate=1, day, **terms", "fee: too many positional arguments"),
        (FEE, "amount, rate=1, *, day", "fee: it takes no **terms"),
    ],
)
def test_a_removed_name_or_a_changed_signature_is_noticed(broken_by, before, after, fault):
    assert broken_by(fees=SHOP.replace(before, after)) == [f"shop.fees.{fault}"]


def test_a_removed_module_is_noticed(broken_by):
    assert broken_by(new=SHOP) == ["shop.fees cannot be imported: No module named 'shop.fees'"]


def test_forwarded_names_and_new_optional_arguments_break_nothing(broken_by):
    forwarding = "from core.moved import forward\nforward(__name__, {'shop.new': 'RATE fee Bill Till'})"
    assert broken_by(fees=forwarding, new=SHOP.replace(FEE, "amount, rate=1, tax=0, *, day=None, **terms")) == []


def test_a_route_is_held_by_its_path_name_and_methods():
    def routes(view):
        return set(doors.routes([path("api/", include(([path("<int:pk>/", view.as_view(), name="bill")], "shop")))]))

    assert routes(TemplateView) == {"/api/<int:pk>/ as shop:bill", "GET /api/<int:pk>/"}
    assert routes(FormView) - routes(TemplateView) == {"POST /api/<int:pk>/", "PUT /api/<int:pk>/"}


def test_a_lost_flag_or_choice_and_a_new_demand_are_noticed():
    def program(*parameters):
        return click.Group(commands=[click.Command("pay", params=list(parameters))])

    released = program(click.Option(["--fast"], is_flag=True), click.Option(["--as"], type=click.Choice(["a", "b"])))
    today = program(click.Option(["--as"], type=click.Choice(["a"])), click.Argument(["file"]))
    assert set(doors.commands(released)) - set(doors.commands(today)) == {"crcc pay --fast", "crcc pay --as VALUE b"}
    assert list(doors.new_demands(doors.demands(released), today)) == ["crcc pay ARGUMENT1"]
