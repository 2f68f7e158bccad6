from core.recall import watch
from guarantees.bonds.models import BondGroup, BondOffset
from guarantees.calls.models import CallCancellation, IntradayPrice, MarginCall
from guarantees.collateral.models import CollateralRequest, Holding, RequestStep
from guarantees.derivatives.models import GroupParameters, OffsetParameters, PaidToDate
from guarantees.fund.models import AccountStress, Contribution, FundPart, MemberStress
from guarantees.limits.models import LimitCall, StandbyLetter
from guarantees.margin.models import (
    AccountClose,
    Exposure,
    ExposureStamp,
    ExposureTally,
    LargePosition,
    MemberClose,
    ShareOffset,
)
from guarantees.margin.pending import PendingDividend

__all__ = [
    "AccountClose",
    "AccountStress",
    "BondGroup",
    "BondOffset",
    "CallCancellation",
    "CollateralRequest",
    "Contribution",
    "Exposure",
    "ExposureStamp",
    "ExposureTally",
    "FundPart",
    "GroupParameters",
    "Holding",
    "IntradayPrice",
    "LargePosition",
    "LimitCall",
    "MarginCall",
    "MemberClose",
    "MemberStress",
    "OffsetParameters",
    "PaidToDate",
    "PendingDividend",
    "RequestStep",
    "ShareOffset",
    "StandbyLetter",
]

watch(
    BondGroup,
    BondOffset,
    GroupParameters,
    Holding,
    LargePosition,
    MarginCall,
    MemberClose,
    OffsetParameters,
    ShareOffset,
    StandbyLetter,
)
