from core.moved import forward

forward(
    __name__,
    {
        "guarantees.books.cash": "METHODS block_of",
        "guarantees.margin.book": "Margined",
        "guarantees.loading": "margin_accounts_of accounts_at_risk load_books margins_of",
    },
)
