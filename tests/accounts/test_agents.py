from accounts.agents.grants import set_grant
from accounts.members.services import set_firm_status
from clearing.allocation.services import Part, allocate
from tests.clearing.test_pages import exported
from tests.house import FRIDAY, refused


def seen(api, name, field):
    return [row[field] for row in api.get(f"/api/v1/{name}/").json()["results"]]


def test_an_agent_sees_exactly_what_it_was_granted(house):
    shared, hidden = house.trade("M01", "M01/C0002"), house.trade("M01/T0102")
    allocate(actor=None, trade=shared, side="buy", parts=[Part("T0101", 40), Part("T0102", 60)])
    api, client, account = house.api("A01"), house.browser("A01"), house.account("M01/T0101")
    assert seen(api, "accounts", "code") == seen(api, "trades", "trade") == []
    set_grant(actor=house.user("M01"), account=account, agent=house.agent(), is_active=True)
    house.go(FRIDAY, "12:00")
    assert (
        seen(api, "accounts", "code")
        == seen(api, "positions", "account")
        == seen(api, "instructions", "account")
        == ["T0101"]
    )
    [trade] = api.get("/api/v1/trades/").json()["results"]
    assert ([each["quantity"] for each in trade["fractions"]], trade["seller"]) == ([40], None)
    page = client.get(f"/trades/{shared}/").text
    assert "T0101" in page and "T0102" not in page and "C0002" not in page
    assert client.get(f"/trades/{hidden}/").status_code == 404
    assert exported(client, "/trades/?side=sell") == exported(client, "/trades/?account=T0102") == []
    assert seen(house.api("A02"), "accounts", "code") == []
    set_grant(actor=house.user("M01"), account=account, agent=house.agent(), is_active=False)
    assert seen(api, "accounts", "code") == seen(api, "instructions", "id") == []


def test_only_the_accounts_own_member_grants_and_never_an_omnibus(house):
    for who, account, code in (
        ("M01", "M04/T0101", "forbidden"),
        ("A01", "M01/T0101", "forbidden"),
        ("M01", "M01/O0001", "no_agents_here"),
    ):
        with refused(code):
            set_grant(actor=house.user(who), account=house.account(account), agent=house.agent(), is_active=True)


def test_a_suspended_agent_gets_no_new_account_and_one_in_use_cannot_withdraw(house):
    agent, holder = house.agent(), house.holder()
    house.open(holder, custodian="A01")
    set_firm_status(actor=None, firm=agent, status="suspended")
    with refused("inactive_agent"):
        house.open(holder, custodian="A01")
    with refused("agent_in_use"):
        set_firm_status(actor=None, firm=agent, status="withdrawn")
