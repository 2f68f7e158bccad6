"""`crcc check trades`, with no database anywhere."""

from tests.commands import crcc

HEADER = "trade,date,time,product,symbol,quantity,price,buyer,buyer_account,seller,seller_account,end_date,end_amount"


def check(tmp_path, content, *options):
    (tmp_path / "trades.csv").write_bytes(content)
    done = crcc("check", "trades", tmp_path / "trades.csv", *options, CRCC_DATA_DIR=tmp_path / "data")
    assert not (tmp_path / "data").exists()
    return done


def test_a_colombian_file_is_printed_plain_and_reads_the_same_again(tmp_path):
    text = (
        "Operaciones del día\r\n\r\n"
        "Folio;Fecha;Hora;Producto;Especie;Cantidad;Precio;Comprador;Cuenta comprador;Vendedor;Cuenta vendedor;"
        "Fecha final;Monto final;Libre de pago;Fracciones comprador\r\n"
        "007;08/07/2026;2:05 p. m.;Contado;isa;1.500;$ 24.100,50;m01;101;M02;;;;;\r\n"
        "008;08/07/2026;09:00;repo;ISA;10;20.000;M01;;M02;;14/07/2026;200.100;sí;F0101:6:A01 F0102:4\r\n"
    )
    expected = (
        f"{HEADER},free_of_payment,buyer_fractions\n"
        "007,2026-07-08,14:05:00,cash,ISA,1500,24100.5,M01,00101,M02,,,,,\n"
        "008,2026-07-08,09:00:00,repo,ISA,10,20000,M01,,M02,,2026-07-14,200100,yes,F0101:6:A01 F0102:4\n"
    )
    assert check(tmp_path, text.encode("cp1252")).stdout == expected
    assert check(tmp_path, expected.encode()).stdout == expected


def test_what_reads_two_ways_is_named_and_settled_by_options(tmp_path):
    content = f"{HEADER}\nT1,07/08/2026,10:00,cash,ISA,5,2.125,M01,,M02,,,\n".encode()
    refused = check(tmp_path, content)
    assert (refused.returncode, refused.stdout) == (1, "")
    assert "row 2, column date ('07/08/2026'): This date reads two ways" in refused.stderr
    assert "row 2, column price ('2.125'): This number reads two ways" in refused.stderr
    settled = check(tmp_path, content, "--decimal-mark=comma", "--date-order=month_first")
    assert settled.stdout == f"{HEADER}\nT1,2026-07-08,10:00:00,cash,ISA,5,2125,M01,,M02,,,\n"
