from io import BytesIO

from django.core.files.uploadedfile import SimpleUploadedFile
from python_calamine import CalamineWorkbook


def send(client, url, kind, text, **options):
    return client.post(url, {"kind": kind, "file": SimpleUploadedFile("mine.csv", text.encode("cp1252"))}, **options)


def breaks(house, kind, text):
    answer = send(house.api("M01"), "/api/v1/reconciliations/", kind, text, format="multipart").json()
    fields = ("item", "part", "cause", "field", "yours", "ours")
    return answer["matched"], [tuple(each[name] for name in fields) for each in answer["breaks"]]


def test_trades_break_by_presence_and_by_field(house):
    for _ in range(4):
        house.trade()
    house.trade("M03/T0101", trade="THEIRS")
    mine = """Operación;Fecha;Punta;Especie;Cantidad;Precio;Cuenta
t1;2026-07-08;Compra;ECOPETROL;100;2.000,00;T0101
T2;2026-07-08;Compra;ECOPETROL;60;2.000,50;T0101
T2;2026-07-08;Compra;ECOPETROL;40;2.000,50;T0102
T3;2026-07-07;C;ECOPETROL;90;;
THEIRS;2026-07-08;Compra;ECOPETROL;100;;
"""
    assert breaks(house, "trades", mine) == (
        1,
        [
            ("T2", "buy", "different", "price", "2000.5", "2000"),
            ("T2", "buy", "different", "account", "T0101:60 T0102:40", "T0101"),
            ("T3", "buy", "different", "date", "2026-07-07", "2026-07-08"),
            ("T3", "buy", "different", "quantity", 90, 100),
            ("T4", "buy", "only_ours", "quantity", None, 100),
            ("THEIRS", "buy", "only_yours", "quantity", 100, None),
        ],
    )


def test_positions_are_netted_and_their_breaks_export(house):
    house.trade(quantity=300)
    house.trade("M02/T0101", "M01/T0102", quantity=50)
    mine = "account,symbol,quantity\nT0101,ECOPETROL,400\nT0101,ECOPETROL,-100\nT0102,ECOPETROL,-40\nP1401,ISA,0\n"
    assert breaks(house, "positions", mine) == (1, [("T0102", "ECOPETROL", "different", "quantity", -40, -50)])
    url = send(house.browser("M01"), "/reconciliations/", "positions", mine).url
    assert "-50" in house.browser("M01").get(url).text
    book = CalamineWorkbook.from_filelike(BytesIO(house.browser("M01").get(url, {"export": "xlsx"}).getvalue()))
    assert book.get_sheet_by_index(0).to_python()[1] == ["T0102", "ECOPETROL", "Different", "Quantity", -40, -50]
    assert house.browser("M02").get(url).status_code == 404
