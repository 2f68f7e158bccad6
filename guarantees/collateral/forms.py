from core.moved import forward

forward(
    __name__,
    {
        "guarantees.requests.forms": (
            "MOST_SUGGESTIONS ASSETS QUANTITY_HELP asset_field account_named DepositForm"
            " ClientDepositForm DepositPage ClientDepositPage ReleaseForm ReleasePage"
        )
    },
)
