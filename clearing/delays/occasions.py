from core.moved import forward

forward(
    __name__, {"clearing.arrears.occasions": "count_occasion proposed_measures order_measure lift_measures barred_on"}
)
