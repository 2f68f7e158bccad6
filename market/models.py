from market.instruments import Instrument, Price
from market.parameters import Parameter
from market.sessions import Closure, SessionHours

__all__ = ["Closure", "Instrument", "Parameter", "Price", "SessionHours"]
