"""The value and delta of a European option (arts. 2.7.2.10 and 2.5.1.3(1)). Floats, as scenario arrays are."""

from math import exp, log, pi, sqrt

ROOT_TWO_PI = sqrt(2 * pi)


def normal(x: float) -> float:
    """The articles' third-degree polynomial, read as Abramowitz and Stegun 26.2.16: within 0.000012 of the truth."""
    k = 1 / (1 + 0.33267 * abs(x))
    tail = exp(-x * x / 2) / ROOT_TWO_PI * k * (0.4361836 + k * (-0.1201676 + k * 0.9372980))
    return 1 - tail if x >= 0 else tail


def years(days: int) -> float:
    return max(days, 0) / (365 if days > 365 else 360)


def present_value(amount: float, days: int, rate: float) -> float:
    return amount * exp(-rate * years(days))


def value_and_delta(
    call: bool, spot: float, strike: float, days: int, rate: float, volatility: float
) -> tuple[float, float]:
    """The delta is discounted, as art. 2.5.1.3(1)(d) writes it."""
    time, sign = years(days), 1 if call else -1
    discount = exp(-rate * time)
    owed, deviation = strike * discount, volatility * sqrt(time)
    if deviation <= 0 or spot <= 0:
        # On the expiry date, or in a scenario that wipes out the price or the volatility, the formula has only a limit.
        payoff = sign * (max(spot, 0.0) - owed)
        return (payoff, sign * discount) if payoff > 0 else (0.0, 0.0)
    d = log(spot / owed) / deviation + deviation / 2
    weight = normal(sign * d)
    return sign * (spot * weight - owed * normal(sign * (d - deviation))), sign * discount * weight
