from datetime import date
from decimal import Decimal

from clearing.bonds.durations import compute_durations
from guarantees.basis import Basis
from guarantees.bonds.rules import BondBook, BondMarket, BondQuote, Group, GroupOffset
from guarantees.calls.services import record_price
from guarantees.fund.sizing import size_on
from guarantees.margin.financing_rules import ReturnLeg
from guarantees.margin.rules import Terms
from guarantees.margin_pages.explanation import margin_now
from guarantees.models import AccountClose, Contribution, MemberClose, MemberStress
from market.models import Instrument
from tests.bonds.market import BILLION, LONG, SHORT, list_bond, simultanea
from tests.house import FRIDAY, THURSDAY, TUESDAY, WEDNESDAY

MARKET = BondMarket(
    quotes={1: BondQuote(Decimal(1), "A"), 2: BondQuote(Decimal("0.5"), "A"), 3: BondQuote(Decimal(1), "B")},
    groups={
        "A": Group(Decimal("0.02"), Decimal("0.8"), Decimal("0.015")),
        "B": Group(Decimal("0.05"), Decimal("0.7"), Decimal("0.03")),
    },
    offsets=[GroupOffset("A", "B", Decimal(100), Decimal(40), Decimal("0.5"))],
)


def terms(**changes):
    return Terms({}, today=WEDNESDAY, next_day=THURSDAY, bonds=MARKET, **changes)


def book(*legs):
    """Each leg is a bond, a nominal and, optionally, its final amount and dates."""

    def leg(bond, nominal, final=None, traded=date.min, due=TUESDAY):
        return ReturnLeg("", bond, nominal, final or int(abs(nominal) * MARKET.quotes[bond].price), traded, due)

    return BondBook(legs=[leg(*each) for each in legs])


def test_offsets_within_a_group_and_between_groups():
    lines = book((1, 1_000_000), (2, -800_000), (3, -200_000)).lines(terms())
    assert [(line.kind, line.amount) for line in lines if line.amount] == [
        ("bond_net", 20_000),
        ("bond_net", -8_000),
        ("bond_spread", 3_200),  # 400,000 × 20% × 2% × 2
        ("bond_net", 10_000),
        ("bond_offset", -5_000),  # 5,000 spreads use 500,000 of A
        ("bond_offset", -5_000),  # and all 200,000 of B
    ]
    assert book((1, 1_000_000), (3, 200_000)).margin(terms()) == 30_000  # the same sign earns nothing


def test_the_final_amount_is_discounted_with_no_haircut_and_the_total_is_floored():
    curve = [(1, Decimal("0.073"))]  # 0.1% for the five days from Thursday
    assert book((1, 1_000_000, 990_990)).margin(terms(curve=curve)) == 10_000
    assert book((1, -1_000_000, 990_990)).margin(terms(curve=curve)) == 30_000
    lines = book((1, 1_000_000, 900_000)).lines(terms())
    assert (lines[-1].kind, sum(line.amount for line in lines)) == ("bond_floor", 0)


def test_during_the_day_the_worst_of_the_six_scenarios_counts():
    old, new = (1, 1_000_000), (1, -600_000, None, WEDNESDAY)
    assert book(old, new).margin(terms()) == 8_000
    lines = book(old, new).lines(terms(intraday=True))
    assert (lines[0].block, sum(line.amount for line in lines)) == (1, 20_000)
    due_tomorrow = (1, 3_000_000, None, date.min, THURSDAY)
    assert book(due_tomorrow, (1, -2_000_000)).margin(terms(intraday=True)) == 40_000


def test_the_close_margins_stresses_and_explains_it(house):
    house.set("ibr_overnight", 0)
    simultanea(house, price="99.62", final=996_200_000)
    lines = margin_now(house.account("M02/P0301"))["lines"]
    assert [(line["article"], line["amount"]) for line in lines] == [("3.5.2.3(A.2)", 17_931_600), ("3.5.2.3(B)", 0)]
    assert lines[0]["formula"].replace("\xa0", " ") == "1,000,000,000 × $ 0.9962 × 1.8 %"
    house.go(WEDNESDAY, "22:00")
    assert AccountClose.objects.get(account=house.account("M02/P0301")).required == 17_931_600
    stress = MemberStress.objects.get(member__code="M02", segment="fixed_income")
    assert (stress.scenario, stress.risk) == ("TES 2", 46_821_400 - 17_931_600)  # a fall of 4.7% in its bucket, H3
    # A fall of 1.14%, and a margin of 1.14% on what is left, less what it has already.
    assert MemberClose.objects.get(member__code="M02").limits["call_risk"] == 4_652_294
    size_on(WEDNESDAY)
    fund = Contribution.objects.filter(segment="fixed_income").values_list("member__code", "required")
    assert sorted(dict(fund)) == ["M01", "M02", "M03"]
    assert sum(dict(fund).values()) >= 20_700_000_000


def test_a_fall_in_a_bonds_price_calls_its_seller(house):
    house.set("ibr_overnight", 0)
    simultanea(house, price="99.62", final=996_200_000)
    house.deposit("M02/P0301", 17_931_600)
    assert record_price(actor=None, instrument=house.shares[SHORT], price=Decimal("95.5")) == []
    [call] = record_price(actor=None, instrument=house.shares[SHORT], price=Decimal(94))
    assert (call.member.code, call.amount) == ("M02", 20_000_000 - 360_000)


def test_what_if_takes_simultaneas(house):
    house.set("ibr_overnight", 0)
    trade = {"account": "P0301", "symbol": SHORT, "side": "sell", "quantity": BILLION}

    def ask(**changes):
        return house.api("M02").post("/api/v1/what-if/", {"trades": [trade | changes]}, format="json")

    assert ask().json()["margin"] == {"before": 0, "after": 17_931_600}
    assert ask(end_date=str(FRIDAY), end_amount=997_200_000).json()["margin"]["after"] == 18_931_600
    assert ask(end_date="2029-01-09").json()["error"]["code"] == "invalid_term"
    assert (
        ask(account="P1401").json()["error"]["code"]
        == ask(symbol="ECOPETROL").json()["error"]["code"]
        == "invalid_account"
    )


def test_buckets_are_computed_monthly_for_a_bond_and_its_futures(house):
    bond = list_bond(house, "TFIP05250829", "0", date(2029, 8, 25), "", 100)  # at no yield, its duration is its life
    future = {"kind": "future", "group": f"TES-H8:{bond}", "multiplier": 2_500_000, "expiry": date(2026, 12, 4)}
    Instrument.objects.create(symbol="T29Z26", **future)

    def buckets(day):
        basis = Basis(day)
        return basis.bonds.group_codes[bond.pk], basis.derivatives.groups[future["group"]].code

    assert buckets(WEDNESDAY) == ("H4", "TES-H4")
    assert compute_durations(WEDNESDAY) == {"durations": 3}
    house.close_at(bond.symbol, 80, date(2026, 7, 28))  # 3.08 years at 7.5% give 2.86
    assert compute_durations(date(2026, 7, 28)) == {"durations": 0}
    assert compute_durations(date(2026, 7, 29)) == {"durations": 3}
    assert compute_durations(date(2026, 7, 30)) == {"durations": 0}
    assert buckets(date(2026, 7, 31)) == ("H4", "TES-H4")
    assert buckets(date(2026, 8, 3)) == ("H3", "TES-H3")
    assert Basis(date(2026, 8, 3)).bonds.group_codes[house.shares[LONG].pk] == "H6"  # its own group prevails
