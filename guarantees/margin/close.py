from core.moved import forward

__getattr__: object  # type: ignore[misc]  # set by `forward`

forward(
    __name__,
    {
        "guarantees.close": "Shortfall structures_to_margin close_margins close_structure",
        "guarantees.margin.rules": "packed",
        "guarantees.limits.call_risk": "CallRisk",
    },
)
