"""Art. 2.5.1.3 step by step, with no float and nothing shared with the engine but its input records."""

from decimal import Decimal
from fractions import Fraction
from functools import cache
from math import floor

PI = Decimal("3.141592653589793238462643383")


def normal(x):
    if x < 0:
        return 1 - normal(-x)
    k = 1 / (1 + Decimal("0.33267") * x)
    polynomial = Decimal("0.4361836") * k - Decimal("0.1201676") * k**2 + Decimal("0.9372980") * k**3
    return 1 - (-x * x / 2).exp() / (2 * PI).sqrt() * polynomial


@cache
def option(kind, spot, strike, days, rate, volatility):
    t = Decimal(days) / (365 if days > 365 else 360)
    discount, spread = (-rate * t).exp(), volatility * t.sqrt()
    d = (spot / (strike * discount)).ln() / spread + spread / 2
    if kind == "call":
        return spot * normal(d) - strike * discount * normal(d - spread), discount * normal(d)
    return -spot * normal(-d) + strike * discount * normal(spread - d), -discount * normal(-d)


def half_up(number, places=0):
    return Fraction(floor(number * 10**places + Fraction(1, 2)), 10**places)


def sign(number):
    return (number > 0) - (number < 0)


def group_figures(market, code, held, rise):
    """The group's margin, its delta on offer, and the margin of one delta."""
    group = market.groups[code]
    closes = {c.expiry: c.close for c in market.contracts.values() if c.group == code and c.kind == "future"}
    spot = group.underlying_price or closes[min(closes)]
    fluctuation = group.fluctuation * (1 + rise)
    expiries = sorted({contract.expiry for contract, _quantity in held})
    pairs = [(far, near) for far in range(len(expiries)) for near in range(far)]
    pairs.sort(key=lambda pair: (pair[0] - pair[1], -pair[0]))
    totals, nets = [], []
    for shift in (-group.volatility_shift, group.volatility_shift):
        for i in range(-5, 6):
            total, deltas = Fraction(0), [Fraction(0)] * len(expiries)
            for contract, quantity in held:
                if contract.strike:
                    days, volatility = (contract.expiry - market.day).days, contract.volatility * (1 + shift)
                    moved = spot * (1 + i * fluctuation / 5)
                    price, delta = option(contract.kind, moved, contract.strike, days, market.rate, volatility)
                else:
                    price, delta = contract.close * i * fluctuation / 5, 1
                units = quantity * Fraction(contract.multiplier)
                total -= units * Fraction(price)
                deltas[expiries.index(contract.expiry)] += units * Fraction(delta)
            for far, near in pairs:
                if sign(deltas[far]) * sign(deltas[near]) == -1:
                    spreads = min(abs(deltas[far]), abs(deltas[near]))
                    deltas[far] -= sign(deltas[far]) * spreads
                    deltas[near] -= sign(deltas[near]) * spreads
                    gap = abs(closes.get(expiries[far], spot) - closes.get(expiries[near], spot))
                    total += spreads * Fraction(max(group.spread_minimum, gap) * group.spread_factor)
            totals.append(total)
            nets.append(sum(deltas))
    margin, per_delta = max(totals), Fraction(fluctuation * spot)
    net = nets[totals.index(margin)]
    cap = half_up((margin - (totals[5] + totals[16]) / 2) / per_delta, 2)
    return margin, sign(net) * min(abs(net), cap), per_delta


def required(market, positions, rises=None, adjustment=0):
    total, deltas, per_delta = Fraction(adjustment), {}, {}
    for code in market.groups:
        held = [(market.contracts[key], n) for key, n in positions.items() if n and market.contracts[key].group == code]
        if held:
            margin, deltas[code], per_delta[code] = group_figures(market, code, held, (rises or {}).get(code, 0))
            total += margin
    for a, b, delta_a, delta_b, credit in market.offsets:
        if sign(deltas.get(a, 0)) * sign(deltas.get(b, 0)) == -1:
            spreads = min(abs(deltas[a]) / Fraction(delta_a), abs(deltas[b]) / Fraction(delta_b))
            for code, used in ((a, spreads * Fraction(delta_a)), (b, spreads * Fraction(delta_b))):
                deltas[code] -= sign(deltas[code]) * used
                total -= used * Fraction(credit) * per_delta[code]
    return int(half_up(max(total, 0)))
