from core.moved import forward

forward(__name__, {"guarantees.books.plain_cash": "plain_margins"})
