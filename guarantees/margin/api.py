from core.moved import forward

forward(
    __name__,
    {
        "guarantees.margin_pages.api": (
            "exact LineSerializer BreakdownSerializer MarginSerializer"
            " MarginCloseSerializer ByAccount MarginApi MarginCloseApi"
        )
    },
)
