from core.moved import forward

forward(
    __name__,
    {"clearing.annulment.services": "check_annullable annul_trade", "clearing.released": "ARTICLES=ANNULMENT_ARTICLES"},
)
