from core.moved import forward

forward(__name__, {"clearing.trades.unsettled": "not_netted unsettled"})
