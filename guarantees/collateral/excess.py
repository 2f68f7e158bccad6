from core.moved import forward

__getattr__: object  # type: ignore[misc]  # set by `forward`

forward(__name__, {"guarantees.requests.excess": "HOLDS Excess excess_of"})
