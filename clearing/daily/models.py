from core.moved import forward

forward(__name__, {"clearing.charges.models": "DailySettlement Charge"})
