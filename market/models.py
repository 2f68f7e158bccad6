from core.recall import watch
from market.instruments import Instrument, Price
from market.parameters import Parameter
from market.sessions import Closure, LaterClosing, SessionHours
from market.splits import Split

__all__ = ["Closure", "Instrument", "LaterClosing", "Parameter", "Price", "SessionHours", "Split"]

watch(Closure, Instrument, LaterClosing, Parameter, Price, SessionHours, Split)
