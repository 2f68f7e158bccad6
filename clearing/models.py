from clearing.daily.models import Charge, DailySettlement
from clearing.netting.models import Instruction, Payment
from clearing.trades.models import Fraction, Record, Trade, Upload

__all__ = ["Charge", "DailySettlement", "Fraction", "Instruction", "Payment", "Record", "Trade", "Upload"]
