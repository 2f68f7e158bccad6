from core.moved import forward

forward(
    __name__,
    {
        "clearing.acceptance.files": (
            "MAX_AMOUNT PRODUCTS=ALIASES Fractions COLUMNS EXTRAS ALL_COLUMNS report_of check_terms read_report "
            "read_reports import_trades"
        )
    },
)
