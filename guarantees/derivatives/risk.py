from core.moved import forward

forward(
    __name__,
    {
        "guarantees.fund.contract_losses": "VOLATILITIES SCENARIOS ARROWS NAMES StressLosses",
        "guarantees.books.derivatives": "large_groups",
    },
)
