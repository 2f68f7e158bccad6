from core.moved import forward

forward(
    __name__,
    {
        "guarantees.books.base": "RISK",
        "guarantees.books.cash": "DISCOUNT BLOCKS",
        "guarantees.released": "KINDS",
        "guarantees.margin_pages.explanation": "explain margin_now margin_at",
    },
)
