"""A file is read as its user sees it, and the reader says what it passed over."""

from dataclasses import asdict
from decimal import Decimal

import pytest

from clearing.acceptance.files import read_reports
from core.refusals import Refusal
from core.tables import values
from core.tables.columns import Code, Date, Number, Text
from core.tables.reader import read_table
from core.tables.readings import Reading
from core.tables.values import Style
from core.web.forms import NumberField
from tests.house import refused
from tests.workbooks import ERROR, ods, sample, xls, xlsx

COLUMNS = (Code("id"), Text("account", ("cuenta",), required=False), Number("price", ("precio",)))
HEADER = ["id", "cuenta", "precio"]
each_format = pytest.mark.parametrize("write", [xlsx, xls, ods])


def read(content, **stated):
    return [tuple(row.values.values()) for row in read_table(content, COLUMNS, stated=Style(**stated))]


def faults(read_it, *arguments):
    with refused("malformed_file") as caught:
        read_it(*arguments)
    return [(each.row, each.column, each.value) for each in caught.value.problems]


@pytest.mark.parametrize(
    ("typed", "worth"),
    [
        ("1'000.000", "1000000"),
        ("$ 1’500.000", "1500000"),
        ("1´500.000,25", "1500000.25"),
        ("2.300'500.000", "2300500000"),
        ("1'500,000", "1500000"),
        ("1'500'000", "1500000"),
        ("1'500.25", "1500.25"),
    ],
)
def test_an_apostrophe_marks_millions_whatever_the_files_style(typed, worth):
    assert {values.read_number(typed, Style(mark)) for mark in (None, ".", ",")} == {Decimal(worth)}
    assert NumberField(decimals=2).clean(typed) == Decimal(worth)


def test_a_whole_amount_in_a_form():
    assert NumberField().clean("1'000.000") == 1_000_000


@each_format
def test_every_format_reads_alike_and_no_hidden_sheet_is_read(write):
    content = write([HEADER, ["A", "Muñoz", 12.5]], hidden_sheet=[HEADER, ["OLD", "x", 1]])
    assert read(content) == [("A", "Muñoz", Decimal("12.5"))]
    assert read_table(content, COLUMNS).reading.ignored_sheets == ["Vieja"]
    with pytest.raises(Refusal) as caught:
        read(write([["nothing"]], hidden_sheet=[HEADER, ["OLD", "x", 1]]))
    assert "Hidden sheets are not read: Vieja" in caught.value.problems[0].message


@each_format
def test_an_error_is_refused_unless_its_column_is_ignored(write):
    assert faults(read, write([HEADER, ["A", "x", 1], ["B", ERROR, 2]])) == [(3, "cuenta", "#N/A")]
    assert read(write([[*HEADER, "note"], ["A", "x", 1, ERROR]])) == [("A", "x", 1)]


@each_format
def test_the_user_chooses_about_hidden_rows(write):
    content = write([HEADER, ["A", "x", 1], ["B", "y", 2]], hidden=[1])
    with refused("hidden_rows") as caught:
        read(content)
    assert "filtered out: 2." in str(caught.value)
    assert read(content, hidden_rows="skip") == [("B", "y", 2)]
    assert read(content, hidden_rows="read") == [("A", "x", 1), ("B", "y", 2)]


@each_format
def test_a_cell_merged_down_holds_for_each_row_and_one_merged_across_is_refused(write):
    content = write([HEADER, ["A", "x", 1], ["B", None, 2]], merged=(1, 1, 2, 1))
    assert read(content) == [("A", "x", 1), ("B", "x", 2)]
    assert read_table(content, COLUMNS).reading.merged_rows == "3"
    assert faults(read, write([HEADER, ["A", None, 1]], merged=(1, 0, 1, 1))) == [(2, "cuenta", "")]


@each_format
def test_a_workbook_cut_short_is_refused(write):
    content = write([HEADER, ["A", "x", 1]])
    for length in (20, 600, 1_100):
        with refused("unreadable_file"):
            read(content[:length])


def test_trades_in_workbooks_with_mishaps():
    errors = [(3, "cuenta comprador", "#N/A"), (4, "cuenta vendedor", "#REF!")]
    assert faults(read_reports, sample("error-cells.xlsx")) == errors
    assert faults(read_reports, sample("uncomputed-formula.xlsx")) == [(3, "cuenta comprador", "=I2")]
    assert [report.buyer_account for _row, report in read_reports(sample("merged-cells.xlsx"))] == ["T0101"] * 2
    visible = read_reports(sample("hidden-row.xlsx"), stated=Style(hidden_rows="skip"))
    assert [report.trade for _row, report in visible] == ["B1", "B3"]


def test_a_formula_that_a_library_saved_as_zero_and_errors_saved_as_csv():
    assert faults(read, xlsx([HEADER, ["A", "=A2", 1]])) == [(2, "cuenta", "=A2")]
    text = "id;cuenta;precio\nA;#N/D;1\nB;#¡REF!;2\nC;#5;3\n"
    assert faults(read, text.encode()) == [(2, "cuenta", "#N/D"), (3, "cuenta", "#¡REF!")]


def test_dates_that_a_spreadsheet_half_converted():
    found = faults(read_table, sample("mixed-dates.xlsx"), [Date("fecha")])
    assert found == [(2, "Fecha", "2025-10-03"), (3, "Fecha", "2025-11-03"), (4, "Fecha", "2025-12-03")]


def test_a_csv_has_at_most_a_hundred_columns():
    def table(width):
        return f"{','.join(HEADER + [f'c{each}' for each in range(width - 3)])}\nA,x,1\n".encode()

    assert read(table(100)) == [("A", "x", 1)]
    with refused("file_too_large"):
        read(table(101))


def test_the_reading_names_what_was_passed_over():
    text = "Informe\n\nid;Estado;precio;;cuenta\nA;ok;1,5;?;x\nid;Estado;precio;;cuenta\nB;ok;2;;y\nFuente: bolsa\n"
    reading = Reading(**asdict(read_table(text.encode(), COLUMNS).reading))
    assert reading.understood() == [
        "Rows read: 2, under the header in row 3.",
        "Columns read: id, precio → price, cuenta → account.",
        "Numbers are read as in 1.234,56.",
    ]
    assert reading.warnings() == [
        "Columns ignored: Estado, #4.",
        "Rows ignored above the header: 1.",
        "Rows ignored as notes, units or repeated headers: 5, 7.",
    ]


def test_a_record_is_never_taken_for_a_footnote():
    names = (Text("name"), Text("document", required=False))
    assert len(read_table(b"name;document\nAna;1\n\nFuente Roble Tadeo;\n", names)) == 2
    assert faults(read, b"id,cuenta,precio\nA,x,1\n\nB\n") == [(4, "precio", "")]


def test_a_title_gives_the_order_of_dates_unless_the_cells_contradict_it():
    text, columns = "Fecha (dd/mm/aaaa),x\n07/03/2026,1\n", [Date("fecha")]
    assert str(read_table(text.encode(), columns)[0].values["fecha"]) == "2026-03-07"
    assert faults(read_table, f"{text}07/25/2026,1\n".encode(), columns) == [(2, "Fecha (dd/mm/aaaa)", "07/03/2026")]
