CRCC_SEGMENTS = [
    "clearing.segments.equities.Equities",
    "clearing.segments.derivatives.Derivatives",
]
