from core.moved import forward

forward(
    __name__,
    {
        "guarantees.exposures": (
            "ACCOUNTS_AT_A_TIME Cover collateral_of in_batches is_current refresh"
            " refresh_unless_bounded refresh_if_free store lri_use"
        )
    },
)
