from guarantees.calls.models import IntradayPrice, MarginCall
from guarantees.collateral.models import CollateralRequest, Holding, RequestStep
from guarantees.limits.models import LimitCall, StandbyLetter
from guarantees.margin.models import AccountClose, Exposure, ExposureStamp, LargePosition, MemberClose, ShareOffset

__all__ = [
    "AccountClose",
    "CollateralRequest",
    "Exposure",
    "ExposureStamp",
    "Holding",
    "IntradayPrice",
    "LargePosition",
    "LimitCall",
    "MarginCall",
    "MemberClose",
    "RequestStep",
    "ShareOffset",
    "StandbyLetter",
]
