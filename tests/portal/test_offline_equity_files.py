"""`crcc margin` follows the portal's rules on daily accounts, products' fluctuations, offsets and dividends."""

from tests.portal.test_offline_margin import INSTRUMENTS, LEGS, PRICES, margin, rows

__all__ = ["margin"]


def required(result):
    return int(rows(result)[0]["required"])


def test_a_daily_account_of_derivatives_takes_its_larger_side(margin):
    assert required(margin("account,symbol,quantity,method A,F1,10,daily A,F1,-10,")) == 10 * 252_000


def test_loans_take_their_own_fluctuation_and_offset_between_shares(margin):
    files = {
        "prices": f"{PRICES} 2026-07-15,GEB,500,",
        "fluctuations": "symbol,product,fluctuation ISA,cash,15% ISA,ttv,30% GEB,ttv,20%",
        "share_offsets": "priority,share_a,share_b,delta_a,delta_b,credit 1,ISA,GEB,1,2,50%",
    }
    result = margin(f"{LEGS} A,ISA,-10,ttv,0,2026-08-14 A,GEB,20,ttv,0,2026-08-14", **files)
    assert required(result) == (3_000 + 2_000) // 2


def test_a_dividend_before_expiry_counts_in_a_sold_put(margin):
    instruments = f"{INSTRUMENTS} P1,put,,ECOPETROL-OPT,1000,2026-09-09,9000"
    files = {"instruments": instruments, "prices": f"{PRICES} 2026-07-15,ECOPETROL,2000, 2026-07-15,P1,1,0.1"}
    dividends = "symbol,rate,ex_date ECOPETROL,100,2026-08-03 ECOPETROL,70,2026-07-15"
    result = margin("account,symbol,quantity A,P1,-1", "--rate", "0", dividends=dividends, **files)
    assert required(result) == 1_000 * (9_000 - (2_000 * 854 // 1_000 - 100))  # so deep in the money, it is its payoff
