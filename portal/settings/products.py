CRCC_PRODUCTS = [
    "clearing.products.cash.CashTrade",
    "clearing.products.repo.Repo",
    "clearing.products.loan.Loan",
    "clearing.products.derivative.Derivative",
    "clearing.products.simultanea.Simultanea",
]
