from clearing.daily.models import Charge, DailySettlement
from clearing.early.models import EarlySettlement
from clearing.extensions.models import Extension
from clearing.financing.models import Escrow, MimlAssignment, MimlUse
from clearing.gross.models import Leg, RepoPledge
from clearing.netting.models import Instruction, Payment
from clearing.packages.models import NotAdmitted, Package, PackageEvent, PackageItem
from clearing.trades.models import Fraction, Record, Trade, Upload

__all__ = [
    "Charge",
    "DailySettlement",
    "EarlySettlement",
    "Escrow",
    "Extension",
    "Fraction",
    "Instruction",
    "Leg",
    "MimlAssignment",
    "MimlUse",
    "NotAdmitted",
    "Package",
    "PackageEvent",
    "PackageItem",
    "Payment",
    "Record",
    "RepoPledge",
    "Trade",
    "Upload",
]
