from core.moved import forward

forward(
    __name__,
    {
        "clearing.arrears.debts": (
            "PASSING CREDIT_LINE RETAINED DEBT PAYOUT RELEASE settle_cash cover_payment note_late_cash "
            "chase_debts Retainer unpaid_debt LISTENERS"
        )
    },
)
