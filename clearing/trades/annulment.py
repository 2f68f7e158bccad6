from core.moved import forward

forward(__name__, {"clearing.annulment.services": "ARTICLES check_annullable annul_trade"})
