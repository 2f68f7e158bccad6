"""What the demo's custodian has from its clients: one instruction with another quantity, and the rest equal."""

from accounts.models import User
from clearing.matching.comparison import compare
from clearing.matching.files import confirm_file, preview_file

HEADER = "reference,member,account,side,symbol,trade_date,settlement_date,quantity,amount"


def load_client_instructions() -> None:
    user = User.objects.get(username="agent")
    assert user.agent
    fractions = [line.fraction for compared in compare(user.agent).packages for line in compared.lines]
    rows = [HEADER]
    for number, each in enumerate(fractions, 1):
        quantity = each.quantity + 100 if number == 1 else each.quantity
        place = f"{each.account.member.code},{each.account.code},{each.side},{each.trade.symbol}"
        rows.append(f"CEIBA-{number},{place},{each.trade.date},{each.settlement_date},{quantity},{each.amount}")
    if fractions:
        confirm_file(actor=user, file=preview_file(actor=user, name="ceiba.csv", content="\n".join(rows).encode()))
