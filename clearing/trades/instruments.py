from clearing.trades.models import Trade
from market.models import Instrument


def has_traded(instrument: Instrument) -> bool:
    return Trade.objects.filter(instrument=instrument).exclude(status=Trade.Status.REJECTED).exists()
