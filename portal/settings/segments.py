CRCC_SEGMENTS = [
    "clearing.segments.equities.Equities",
    "clearing.segments.derivatives.Derivatives",
    "clearing.segments.fixed_income.FixedIncome",
    "clearing.segments.swaps.Swaps",
]
