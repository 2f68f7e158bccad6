import csv
import io
import zipfile
from datetime import date, time
from decimal import Decimal

import pytest
import xlsxwriter
from hypothesis import given
from hypothesis import strategies as st
from python_calamine import CalamineWorkbook

from core.refusals import Refusal
from core.tables import values, writer
from core.tables.columns import Code, Date, Number, Text, Time
from core.tables.reader import MalformedFile, read_table
from core.tables.source import Limits
from core.tables.values import BadValue, Style
from tests.house import refused

COLUMNS = (
    Code("account", ("cuenta",), width=5),
    Text("name", ("nombre",)),
    Date("date", ("fecha",)),
    Time("time", ("hora",)),
    Number("quantity", ("cantidad",), decimals=0),
    Number("price", ("precio",)),
)
CLEAN = "account,name,date,time,quantity,price\n00123,Muñoz,2026-07-08,14:05:00,12000,1234.56\n"
COLOMBIAN = (
    "Informe del día;;\r\n\r\nCUENTA;Nombre;Fecha;Hora;Cantidad;Precio\r\n"
    "123;Muñoz ;8/07/2026;2:05 p. m.;12.000;$ 1.234,56\r\n;;;;;\r\n"
)
EXPECTED = {
    "account": "00123",
    "name": "Muñoz",
    "date": date(2026, 7, 8),
    "time": time(14, 5),
    "quantity": 12_000,
    "price": Decimal("1234.56"),
}


def workbook(*sheets):
    file = io.BytesIO()
    with xlsxwriter.Workbook(file) as book:
        styles = {date: book.add_format({"num_format": "dd/mm/yyyy"}), time: book.add_format({"num_format": "hh:mm"})}
        for rows in sheets:
            sheet = book.add_worksheet()
            for line, row in rows.items():
                for place, value in enumerate(row):
                    sheet.write(line, place, value, styles.get(type(value)))
    return file.getvalue()


SHEET = {2: list(EXPECTED), 3: [123, "Muñoz", date(2026, 7, 8), time(14, 5), 12000, 1234.56]}


@pytest.mark.parametrize(
    "content",
    [
        CLEAN.encode(),
        CLEAN.encode("utf-8-sig"),
        CLEAN.replace(",", "\t").encode("utf-16"),
        CLEAN.encode("utf-16-le"),
        CLEAN.replace("\n", "\r").encode(),
        COLOMBIAN.encode("cp1252"),
        ("sep=;\r\n" + COLOMBIAN).encode(),
        workbook({0: ["Notes"]}, SHEET),
    ],
    ids=["clean", "bom", "unicode text", "utf-16 without bom", "mac", "colombian excel", "sep line", "xlsx"],
)
def test_a_file_as_people_save_it_reads_as_the_clean_one(content):
    assert [row.values for row in read_table(content, COLUMNS)] == [EXPECTED]


def problems_of(text, **options):
    with pytest.raises(MalformedFile) as caught:
        read_table(text.encode(), COLUMNS, **options)
    return [(problem.row, problem.column) for problem in caught.value.problems]


def test_each_bad_row_and_column_is_reported():
    text = CLEAN + "A,,2026-02-30,25:00,1.5,-3\n\nB,x,2026-07-08,10:00,1,1,234.5\nC,x\n"
    assert problems_of(text) == [
        *((3, column) for column in ("name", "date", "time", "quantity", "price")),
        (5, ""),
        *((6, column) for column in ("date", "time", "quantity", "price")),
    ]


def test_missing_and_doubled_columns_are_named():
    assert problems_of("account,name,date,time\n") == [(1, "quantity"), (1, "price")]
    assert problems_of(CLEAN.replace("price", "price,precio")) == [(1, "price")]


def test_what_reads_two_ways_is_refused_until_the_user_settles_it():
    text = "account,name,date,time,quantity,price\nA,x,08/07/2026,10:00,1.000,4.125\n"
    assert problems_of(text) == [(2, "date"), (2, "quantity"), (2, "price")]
    [row] = read_table(text.encode(), COLUMNS, stated=Style(decimal_mark=",", day_first=False))
    assert (row.values["date"], row.values["quantity"], row.values["price"]) == (date(2026, 8, 7), 1000, 4125)


def test_other_rows_settle_the_style():
    text = "account,name,date,time,quantity,price\nA,x,07/08/2026,10:00,1,4.125\nA,x,07/25/2026,10:00,1,4.5\n"
    first = read_table(text.encode(), COLUMNS)[0].values
    assert (first["date"], first["price"]) == (date(2026, 7, 8), Decimal("4.125"))


@pytest.mark.parametrize("text", ["NaN", "inf", "1e5", "1_000", "12,34,56", "--1", "1.2.3", "٣", "1 2"])
def test_what_is_not_a_number(text):
    with pytest.raises(BadValue):
        values.read_number(text, Style())


@given(st.decimals(0, 10**12, places=2), st.sampled_from(".,"), st.booleans(), st.sampled_from(["", "$ ", "COP "]))
def test_any_written_number_reads_back(number, mark, grouped, currency):
    text = f"{number:,.2f}" if grouped else f"{number:.2f}"
    text = text.translate(str.maketrans(",.", ".,")) if mark == "," else text
    assert values.read_number(currency + text, Style()) == number


@given(st.dates(date(1990, 1, 1), date(2099, 1, 1)), st.sampled_from(["%Y-%m-%d", "%Y%m%d", "%d/%m/%Y", "%d-%b-%Y"]))
def test_any_written_date_reads_back(day, pattern):
    assert values.read_date(day.strftime(pattern), Style(day_first=True)) == day


@given(
    rows=st.lists(
        st.fixed_dictionaries(
            {
                "account": st.integers(1, 99_999).map("{:05}".format),
                "name": st.sampled_from(["Muñoz", 'Peña, "El Ñato"; hijo', "Conceição | Cía"]),
                "date": st.dates(date(2000, 1, 1), date(2099, 1, 1)),
                "time": st.times().map(lambda each: each.replace(microsecond=0)),
                "quantity": st.integers(1, 10**9),
                "price": st.decimals("0.01", 10**9, places=2),
            }
        ),
        min_size=1,
        max_size=4,
    ),
    order=st.permutations(COLUMNS),
    delimiter=st.sampled_from(",;\t|"),
    encoding=st.sampled_from(["utf-8", "utf-8-sig", "utf-16", "cp1252"]),
    above=st.sampled_from(["", "Informe del día\r\n\r\n"]),
)
def test_any_table_as_colombian_excel_saves_it_reads_back(rows, order, delimiter, encoding, above):
    file = io.StringIO()
    lines = csv.writer(file, delimiter=delimiter)
    lines.writerow(column.aliases[0].upper() for column in order)
    for row in rows:
        price = f"$ {row['price']:,}".translate(str.maketrans(",.", ".,"))
        typed = row | {"account": int(row["account"]), "date": f"{row['date']:%d/%m/%Y}", "price": price}
        lines.writerows([[typed[column.name] for column in order], []])
    assert [row.values for row in read_table((above + file.getvalue()).encode(encoding), COLUMNS)] == rows


@given(st.one_of(st.binary(max_size=200), st.text(max_size=200).map(lambda text: (CLEAN + text).encode())))
def test_no_content_crashes_the_reader(content):
    try:
        rows = read_table(content, COLUMNS)
    except Refusal as refusal:
        assert refusal.code in ("malformed_file", "unreadable_file")
    else:
        assert rows[0].values == EXPECTED


def test_limits():
    with refused("too_many_rows"):
        read_table((CLEAN + CLEAN.splitlines()[1]).encode(), COLUMNS, limits=Limits(rows=1))
    with refused("file_too_large"):
        read_table(b"x" * (2 << 20), COLUMNS, limits=Limits(megabytes=1))
    packed = io.BytesIO()
    with zipfile.ZipFile(packed, "w", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("xl/worksheets/sheet1.xml", b" " * (2 << 20))
    with refused("file_too_large"):
        read_table(packed.getvalue(), COLUMNS, limits=Limits(unpacked_megabytes=1))
    with refused("file_too_large"):
        read_table(workbook({**SHEET, 1_000_000: [None] * 90 + ["stray"]}), COLUMNS)


def test_damaged_and_doubled_workbooks():
    with refused("unreadable_file"):
        read_table(workbook(SHEET)[:500], COLUMNS)
    with refused("several_sheets"):
        read_table(workbook(SHEET, SHEET), COLUMNS)


def test_exports_keep_text_as_text_and_numbers_as_numbers():
    row = ["=1+1", -1234, Decimal("-1234.560"), date(2026, 7, 8)]
    assert "".join(writer.csv_chunks("abcd", [row])) == "a,b,c,d\n'=1+1,-1234,-1234.56,2026-07-08\n"
    file = io.BytesIO()
    writer.write_xlsx(file, "abcd", [row])
    file.seek(0)
    assert CalamineWorkbook.from_filelike(file).get_sheet_by_index(0).to_python()[1] == [
        "=1+1",
        -1234,
        -1234.56,
        row[3],
    ]


def test_mixed_encodings_are_refused_rather_than_garbled():
    with refused("unreadable_file"):
        read_table(CLEAN.encode() + CLEAN.splitlines()[1].encode("cp1252"), COLUMNS)


def test_an_identifier_that_an_export_took_for_a_number():
    assert values.read_text("52123456.0", 20) == values.read_text(52123456.0, 20) == "52123456"
    with pytest.raises(BadValue, match="cut this code"):
        values.read_text("1,02E+09", 20)
