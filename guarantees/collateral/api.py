from core.moved import forward

forward(
    __name__,
    {
        "guarantees.requests.api": (
            "HoldingSerializer ExcessSerializer HoldingApi StepSerializer"
            " CollateralRequestSerializer AssetSerializer DepositSerializer"
            " ReleaseSerializer CollateralRequestApi"
        )
    },
)
