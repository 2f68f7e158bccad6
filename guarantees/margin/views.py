from core.moved import forward

forward(
    __name__,
    {
        "guarantees.margin_pages.views": (
            "with_balance EXPOSURES CLOSES MARGIN_ACCOUNTS breakdown_url ExposureFilters"
            " CloseFilters ExposureTable CloseTable ExposureList CloseList BreakdownPage"
            " CloseBreakdownPage"
        )
    },
)
