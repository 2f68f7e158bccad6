from clearing.netting.models import Instruction, Payment
from clearing.trades.models import Fraction, Record, Trade, Upload

__all__ = ["Fraction", "Instruction", "Payment", "Record", "Trade", "Upload"]
