from core.moved import forward

forward(
    __name__,
    {
        "guarantees.close": "Shortfall structures_to_margin close_margins close_structure",
        "guarantees.margin.rules": "packed",
        "guarantees.limits.call_risk": "CallRisk",
    },
)
