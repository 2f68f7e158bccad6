from clearing.arrears.models import Debt, Measure, MissedCall, Occasion
from clearing.arrears.waivers import Waiver
from clearing.bonds.models import Coupon, CouponClaim, PriorGuarantee
from clearing.charges.models import Charge, DailySettlement
from clearing.corporate.models import ActionFile, Adjustment, Claim, CorporateAction, Entitlement, Withdrawal
from clearing.default.auctions.models import Auction, Award, DefaultHedge, Lot, SealedBid
from clearing.default.models import ClientDefault, Default, DefaultWithdrawal, Recovery
from clearing.delays.models import Delay, DelayStep, Suspension
from clearing.delivery.models import Withheld
from clearing.depository.models import FileOrder, Overdue, Shortage, Undelivered
from clearing.derivatives.markings import Marking
from clearing.derivatives.models import GiveUp
from clearing.early.models import EarlySettlement
from clearing.extensions.models import Extension
from clearing.fees.models import Fee
from clearing.financing.models import Escrow, MimlAssignment, MimlUse
from clearing.foreign.models import Identification
from clearing.gross.models import RepoPledge
from clearing.halts.models import Halt
from clearing.interest.models import Bid, InvestmentChoice
from clearing.matching.models import ClientInstruction, InstructionFile
from clearing.netting.models import DeliveryRelease, Instruction, InstructionSplit, InstructionTally, Payment
from clearing.packages.models import NotAdmitted, Package, PackageEvent, PackageItem
from clearing.position_transfers.models import PositionTransfer
from clearing.swaps.models import SwapRequest, SwapUpload
from clearing.trades.legs import Leg
from clearing.trades.models import Fraction, Record, Trade, Upload
from clearing.trades.tally import TradeTally
from core.recall import watch

__all__ = [
    "ActionFile",
    "Adjustment",
    "Auction",
    "Award",
    "Bid",
    "Charge",
    "Claim",
    "ClientDefault",
    "ClientInstruction",
    "CorporateAction",
    "Coupon",
    "CouponClaim",
    "DailySettlement",
    "Debt",
    "Default",
    "DefaultHedge",
    "DefaultWithdrawal",
    "Delay",
    "DelayStep",
    "DeliveryRelease",
    "EarlySettlement",
    "Entitlement",
    "Escrow",
    "Extension",
    "Fee",
    "FileOrder",
    "Fraction",
    "GiveUp",
    "Halt",
    "Identification",
    "Instruction",
    "InstructionFile",
    "InstructionSplit",
    "InstructionTally",
    "InvestmentChoice",
    "Leg",
    "Lot",
    "Marking",
    "Measure",
    "MimlAssignment",
    "MimlUse",
    "MissedCall",
    "NotAdmitted",
    "Occasion",
    "Overdue",
    "Package",
    "PackageEvent",
    "PackageItem",
    "Payment",
    "PositionTransfer",
    "PriorGuarantee",
    "Record",
    "Recovery",
    "RepoPledge",
    "SealedBid",
    "Shortage",
    "Suspension",
    "SwapRequest",
    "SwapUpload",
    "Trade",
    "TradeTally",
    "Undelivered",
    "Upload",
    "Waiver",
    "Withdrawal",
    "Withheld",
]

watch(Withdrawal, CorporateAction, DailySettlement, Debt, Halt, Measure, MimlAssignment)
