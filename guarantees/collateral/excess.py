from core.moved import forward

forward(__name__, {"guarantees.requests.excess": "HOLDS Excess excess_of"})
