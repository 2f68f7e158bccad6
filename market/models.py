from core.recall import watch
from market.curves.models import Curve
from market.instruments import Instrument, Price
from market.parameters import Parameter
from market.sessions import Closure, LaterClosing, SessionHours
from market.splits import Split

__all__ = ["Closure", "Curve", "Instrument", "LaterClosing", "Parameter", "Price", "SessionHours", "Split"]

watch(Closure, Curve, Instrument, LaterClosing, Parameter, Price, SessionHours, Split)
