"""Which shares can move now: for whole instructions, and pro rata when a seller has fallen short."""

from collections import defaultdict
from collections.abc import Iterable, Iterator

from clearing.delivery.withholding import still_withheld
from clearing.netting.models import Instruction
from clearing.netting.rows import Row, rows_of
from core.database import array, query
from core.money import share_out
from core.moved import forward

Moves = Iterable[tuple[Row, int]]


def _omnibus_stock(rows: list[Row]) -> dict[tuple, int]:
    """What each omnibus account has in hand, for the pools of `rows`."""
    grouped = [row for row in rows if row.kind == "osa"]
    stock: dict[tuple, int] = defaultdict(int)
    if grouped:
        same = Instruction.objects.filter(payment__in={row.payment for row in grouped}, account__kind="osa")
        direct: dict[tuple, int] = defaultdict(int)
        withheld = still_withheld()
        for row in rows_of(same):
            stock[row.omnibus] -= withheld.get(row.id, 0)
            direct[row.omnibus] += -row.quantity if row.client else row.quantity
            owed = row.pending if row.quantity < 0 and not row.client else 0
            stock[row.omnibus] += (-row.received if row.client else row.received) - owed
        for omnibus, bought in direct.items():  # what was sold in the account itself comes from the member
            stock[omnibus] += max(0, -bought)
    return stock


def deliverable(sellers: list[Row]) -> Moves:
    """An omnibus account passes on only what its clients gave it, and to the clearing house first (our reading)."""
    stock = _omnibus_stock([row for row in sellers if not row.client])
    moves, still_owed = [], _owed_in_open_pairs(sellers)
    for row in reversed(sellers):  # of a split instruction, the last parts go short
        lacking = min(row.pending, max(0, -stock[row.omnibus])) if row.is_omnibus else 0
        stock[row.omnibus] += lacking
        moves.append((row, min(row.pending - lacking, still_owed.get(row.id, row.pending))))
    return moves[::-1]


def _owed_in_open_pairs(sellers: list[Row]) -> dict[int, int]:
    """For those of which a pair was settled in cash before the others, as a defaulter's are."""
    if not sellers:
        return {}
    rows = query(
        """SELECT seller_id, sum(pending)::bigint FROM clearing_delay WHERE seller_id = ANY(%s::bigint[])
           GROUP BY seller_id HAVING bool_or(status = 'cash_settled')""",
        [array(row.id for row in sellers)],
    )
    return dict(rows)


def pro_rata(rows: list[Row]) -> Iterator[tuple[Row, int]]:
    """What each pool's sellers gave, shared among its buyers, less what each already has (arts. 1.7.2.2, 4.4.3.20)."""
    pools = defaultdict(list)
    for row in rows:
        pools[row.pool].append(row)
    for pool in pools.values():
        buyers = [row for row in pool if row.quantity > 0]
        in_hand = -sum(row.received for row in pool)
        if buyers and in_hand:
            delivered = in_hand + sum(row.received for row in buyers)
            parts = share_out(delivered, [row.quantity for row in buyers])
            lacking = [max(0, part - row.received) for row, part in zip(buyers, parts, strict=True)]
            yield from zip(buyers, share_out(in_hand, lacking), strict=True)


def to_clients(buyers: list[Row]) -> Iterator[tuple[Row, int]]:
    stock, by_omnibus = _omnibus_stock(buyers), defaultdict(list)
    for row in buyers:
        by_omnibus[row.omnibus].append(row)
    for omnibus, clients in by_omnibus.items():
        owed = [row.pending for row in clients]
        yield from zip(clients, share_out(min(max(0, stock[omnibus]), sum(owed)), owed), strict=True)


forward(__name__, {"clearing.netting.rows": "INSTRUCTION Row rows_of"})
