from core.moved import forward

forward(
    __name__,
    {
        "clearing.acceptance.intake": (
            "REFUSED CONFLICT Receipt explain count_receipts receive_trades register_accepted"
        ),
        "clearing.acceptance.storing": "FRACTION_COLUMNS TRADE_COLUMNS",
    },
)
