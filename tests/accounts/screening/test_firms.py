"""The mandatory lists, and the screening of members and agents (art. 1.11.1.2)."""

from django.urls import reverse

from accounts.members.services import admit_agent, admit_member, update_firm
from accounts.models import Agent, Alert, Member, ScreeningRun
from accounts.screening.firms import standings
from accounts.screening.outcomes import missing_lists
from accounts.screening.rescreening import is_due, rescreen_if_due
from accounts.screening.services import decide_alert, load_list, retire_list
from core import clock
from tests.house import fresh, refused
from tests.workbooks import sample

NIT = "900182389-4"
ALL = ["ofac", "uk", "comptroller", "un", "us_fto", "eu_groups", "eu_persons"]


def result(code):
    return next(each.result for each in standings() if each.firm.code == code)


def give_nit(house, code, nit):
    member = fresh(house.members[code])
    member.nit = nit
    update_firm(actor=None, firm=member)


def test_a_result_says_which_mandatory_lists_are_missing(house):
    house.load_list("preventive", "Nadie Ficticio;80999111")
    holder = house.holder()
    page = house.browser("M01").get(reverse("holder", args=[holder.pk])).text
    assert "No match in the lists loaded" in page and "OFAC; United Kingdom; Contraloría General" in page
    assert house.api("M01").get(f"/api/v1/holders/{holder.pk}/").json()["missing_lists"] == ALL

    def load(name, content, kind="restrictive", **more):
        return load_list(actor=None, name=name, kind=kind, files={"download": content}, **more)

    load("UK", sample("uk-list.csv"), "preventive")
    load("not the SDN", sample("cons_prim.csv"))
    assert missing_lists() == ALL
    uk = load("UK", sample("uk-list.csv"))
    load("EU", sample("eu-list.csv"))
    load("SDN", sample("cons_prim.csv").replace(b"TEST", b"FTO] [SDGT"))
    load("Boletín", sample("list.csv"), "comptroller")
    assert missing_lists() == ["un"]
    with refused("mandatory_is_restrictive"):
        load("UN", sample("list.csv"), "preventive", covers=["un"])
    load("UN", sample("list.csv"), covers=["un"])
    assert "missing-lists" not in house.browser("M01").get(reverse("holder", args=[holder.pk])).text
    retire_list(actor=None, watch_list=uk)
    assert missing_lists() == ["uk"]


def test_a_listed_firm_is_not_admitted_and_a_namesake_is_reviewed(house):
    operator = house.user("operator")
    house.load_list("restrictive", f"Espejismo Dorado S.A.;{NIT}")
    rescreen_if_due()
    with refused("firm_listed"):
        admit_member(
            actor=operator, member=Member(code="M09", name="X", nit="9001823894", kind="general", technical_equity=1)
        )
    with refused("firm_listed"):
        admit_agent(actor=operator, agent=Agent(code="A09", name="X", nit=NIT))
    assert not Member.objects.filter(code="M09").exists() and not Alert.objects.exists()
    admit_agent(actor=operator, agent=Agent(code="A09", name="Espejismo Dorado Ltda."))
    assert (result("A09"), result("M01")) == ("review", "clear")
    browser, alert = house.browser("operator"), Alert.objects.get()
    for url in (reverse("reviews"), reverse("review", args=[alert.pk]), reverse("firm-screening")):
        assert "Espejismo Dorado Ltda." in browser.get(url).text
    assert house.api("operator").get(f"/api/v1/screening-alerts/{alert.pk}/").json()["agent"] == "A09"
    assert not Alert.objects.visible_to(house.user("M01")).exists()
    decide_alert(actor=operator, alert=alert, same_person=False, note="Another NIT")
    house.load_list("preventive", "Nadie Ficticio;80999111")
    rescreen_if_due()
    assert result("A09") == "clear" and Alert.objects.count() == 1


def test_firms_are_screened_when_a_list_changes(house):
    house.user("M02")
    give_nit(house, "M02", NIT)
    house.load_list("restrictive", f"Otra Razón;{NIT}")
    assert result("M02") == "unscreened"
    rescreen_if_due()
    answer = house.api("operator").get("/api/v1/firm-screening/").json()
    assert [each["screening"] for each in answer["firms"]] == ["clear", "restrictive", "clear", "clear"]
    assert answer["firms"][1]["alerts"] == [Alert.objects.get().pk] and answer["missing_lists"] == ALL
    assert "report it to the authorities" in house.inbox("operator")[-1] and house.inbox("M02") == []
    assert "M02 · Firm M02 is on a restrictive list." in house.browser("operator").get(reverse("home")).text
    house.load_list("restrictive", "Nadie Ficticio;80999111")
    house.load_list("comptroller", f"Otra Razón;{NIT}")
    rescreen_if_due()
    assert result("M02") == "comptroller" and house.inbox("M02") == ["M02 · Firm M02 is on the Contraloría's list."]


def test_a_corrected_nit_is_screened_and_an_earlier_run_without_firms_is_repeated(house):
    house.load_list("restrictive", f"Otra Razón;{NIT}")
    rescreen_if_due()
    give_nit(house, "M03", NIT)
    assert result("M03") == "restrictive"
    give_nit(house, "M03", "900000001-2")
    assert result("M03") == "clear" and not is_due()
    ScreeningRun.objects.create(at=clock.now(), edition=ScreeningRun.objects.get().edition, holders=0)
    assert is_due() and result("M03") == "unscreened"
