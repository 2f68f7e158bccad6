from core.moved import forward

forward(__name__, {"clearing.acceptance.storing": "TRADE_COLUMNS FRACTION_COLUMNS status_of store_trades"})
