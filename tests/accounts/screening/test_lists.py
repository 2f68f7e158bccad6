"""Every name and number here is made up."""

import csv
import io

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from accounts.screening.list_files import read_list
from accounts.screening.lists import Listed, ListError, published, read_published
from core.refusals import Refusal
from core.tables.writer import write_xlsx


def sdn_row(number, name, kind, remarks):
    return f'{number},"{name}",{kind},"SDNT",{"-0- ," * 7}{remarks}\r\n'


SDN = (
    sdn_row(1, "ZANDUÑO, Evaristo", '"individual"', "\"a.k.a. 'EL TRAPO'; Cedula No. 1912\"")
    + sdn_row(2, "BRUMALDA S.A.", "-0- ", "-0- ")
    + sdn_row(3, "GAVIOTA GRIS", '"vessel"', "-0- ")
    + sdn_row(4, "ZZ-999", '"aircraft"', "-0- ")
    + "\x1a"
)
ALT = '1,10,"aka","TRAPALDO, Nicanor",-0- \r\n3,11,"fka","GAVIOTA",-0- \r\n\x1a'
COMMENTS = '1,"3456 (Colombia); Gender Male."\r\n\x1a'
UK_OLD = """Last Updated,01/01/2018,,,,,,
Name 6,Name 1,Passport Details,NI Number,Other Information,Group Type,Alias Type,Group ID
TRAPALDO,Nicanor,,,,Individual,AKA,7
ZANDUÑO,Evaristo,(1) Z123456 issued 12.03.2001 (2) Q 765432. Expires 1 May 2011,5551234,Note,Individual,Prime Alias,7
GAVIOTA GRIS,,,,IMO: 1234567.,Entity,Prime Alias,8
"""
UK_NEW = """Last Updated,01/01/2024
Name 6,Name 1,Name Non-Latin Script,Passport Number,National Identification Number,Group Type,Alias Type,Group ID
ZANDUNO,Evaristus,,,,Individual,Primary name variation,7
ZANDUNO,Evaristo,Эваристо,Z123456,5551234,Individual,Primary name,7
GAVIOTA GRIS,,,,,Ship,Primary name,8
"""
OFAC_XML = """<?xml version="1.0"?><sdnList xmlns="urn:any-edition">
<sdnEntry><uid>1</uid><firstName>Evaristo</firstName><lastName>ZANDUÑO</lastName><sdnType>Individual</sdnType>
<idList><id><idType>Cedula No.</idType><idNumber>19123456</idNumber><idCountry>Colombia</idCountry></id>
<id><idType>Phone Number</idType><idNumber>5550001111</idNumber></id></idList>
<akaList><aka><lastName>EL TRAPO</lastName></aka></akaList></sdnEntry>
<sdnEntry><uid>3</uid><lastName>GAVIOTA GRIS</lastName><sdnType>Vessel</sdnType></sdnEntry></sdnList>"""
UN_XML = """<?xml version="1.0" encoding="UTF-8"?><!-- edition --><CONSOLIDATED_LIST><INDIVIDUALS><INDIVIDUAL>
<FIRST_NAME>EVARISTO</FIRST_NAME><SECOND_NAME>ZANDUÑO</SECOND_NAME><REFERENCE_NUMBER>ZZi.1</REFERENCE_NUMBER>
<INDIVIDUAL_ALIAS><ALIAS_NAME/></INDIVIDUAL_ALIAS>
<INDIVIDUAL_DOCUMENT><NUMBER>Passport number ZQ 123456 (Expired 2 Jan. 2016)</NUMBER></INDIVIDUAL_DOCUMENT>
</INDIVIDUAL></INDIVIDUALS><ENTITIES><ENTITY><FIRST_NAME>BRUMALDA</FIRST_NAME><REFERENCE_NUMBER>ZZe.1</REFERENCE_NUMBER>
<ENTITY_ALIAS><ALIAS_NAME>BRUMA</ALIAS_NAME></ENTITY_ALIAS></ENTITY></ENTITIES></CONSOLIDATED_LIST>"""
EU_XML = """<e:export xmlns:e="urn:any-edition"><e:sanctionEntity euReferenceNumber="EU.1"><e:remark>Note</e:remark>
<e:subjectType code="person"/><e:nameAlias firstName="Evaristo" lastName="Zanduño" wholeName="Evaristo Zanduño"/>
<e:nameAlias wholeName="El Trapo"/><e:identification number="Z123456"/></e:sanctionEntity></e:export>"""


def read(*texts):
    return read_published({f"file{number}": text.encode() for number, text in enumerate(texts)})


def refusal(*texts):
    with pytest.raises(ListError) as caught:
        read(*texts)
    return caught.value


def test_ofac_csv_with_companions_in_any_order():
    remarks = "a.k.a. 'EL TRAPO'; Cedula No. 19123456 (Colombia); Gender Male."
    assert read(COMMENTS, ALT, SDN) == (
        "ofac_csv",
        [
            Listed("1", "ZANDUÑO, Evaristo", ("TRAPALDO, Nicanor", "EL TRAPO"), ("19123456",), True, remarks),
            Listed("2", "BRUMALDA S.A.", (), (), False, ""),
        ],
    )


@pytest.mark.parametrize(
    ("remarks", "keys"),
    [
        ("Cedula No. 19123456 (Colombia) issued 31 Oct 1994; alt. Cedula No. 5551234.", {"19123456", "5551234"}),
        ("NIT # 900555111-2 (Colombia).", {"900555111", "900555111-2", "9005551112"}),
        ("NIT # 2345678-9 (Guatemala).", {"2345678-9", "23456789"}),
        ("Cedula No. T.I. 55111-01234 (Colombia)", {"5511101234"}),
        ("Cedula No. E555123 (Colombia)", {"E555123", "555123"}),
        ("National ID No. 55.123.456 (Colombia)", {"55123456"}),
        ("C.C. 55123456", {"55123456"}),
        ("Passport ZQ 123456 (Colombia) expires 23 Jun 2026.", {"ZQ123456"}),
        ("Matricula Mercantil No 555123 Cali (Colombia)", {"555123"}),
        ("Registration ID 01234567 (Russia)", {"1234567"}),
        ("NIT # Provisional (Colombia); DOB 01 Jan 1970; Phone Number 55512345; Executive Order 13662", set()),
    ],
)
def test_documents_in_remarks(remarks, keys):
    assert set(read(sdn_row(1, "BRUMALDA", "-0- ", f'"{remarks}"'))[1][0].documents) == keys


@pytest.mark.parametrize(
    ("text", "list_format", "entries"),
    [
        (
            UK_OLD,
            "uk_csv",
            [Listed("7", "ZANDUÑO, Evaristo", ("TRAPALDO, Nicanor",), ("5551234", "Q765432", "Z123456"), True, "Note")],
        ),
        (
            UK_NEW,
            "uk_csv",
            [Listed("7", "ZANDUNO, Evaristo", ("ZANDUNO, Evaristus", "Эваристо"), ("5551234", "Z123456"), True, "")],
        ),
        (OFAC_XML, "ofac_xml", [Listed("1", "ZANDUÑO, Evaristo", ("EL TRAPO",), ("19123456",), True, "")]),
        (
            UN_XML,
            "un_xml",
            [
                Listed("ZZi.1", "EVARISTO ZANDUÑO", (), ("ZQ123456",), True, ""),
                Listed("ZZe.1", "BRUMALDA", ("BRUMA",), (), False, ""),
            ],
        ),
        (EU_XML, "eu_xml", [Listed("EU.1", "Zanduño, Evaristo", ("El Trapo",), ("Z123456",), True, "Note")]),
    ],
    ids=["uk-old", "uk-new", "ofac", "un", "eu"],
)
def test_single_file_formats(text, list_format, entries):
    assert read(text) == (list_format, entries)


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "cp1252"])
@pytest.mark.parametrize("text", [SDN, UK_OLD.replace("\n", "\r\n"), UN_XML], ids=["ofac", "uk", "un"])
def test_encodings(text, encoding):
    assert read_published({"list": text.encode(encoding)}) == read(text)


@pytest.mark.parametrize(
    ("texts", "code"),
    [
        ([], "empty"),
        ([" \r\n"], "empty"),
        (["<sdnList/>"], "empty"),
        (["".join(UK_OLD.splitlines(keepends=True)[:2])], "empty"),
        (["nombre;documento\nEvaristo;19123456\n"], "unknown_format"),
        (['19123456,"ZANDUÑO, Evaristo"\n'], "unknown_format"),
        (["<!DOCTYPE html><html><body>Not found"], "unknown_format"),
        (["PK\x03\x04\x00\x00"], "unknown_format"),
        ([SDN, UN_XML], "unknown_format"),
        ([SDN, SDN], "unknown_format"),
        ([ALT], "companion_alone"),
        ([COMMENTS], "companion_alone"),
        ([UN_XML[:-30]], "malformed"),
        ([UK_OLD[:-10]], "malformed"),
        ([SDN[:-5]], "malformed"),
        ([SDN[: SDN.index("1912")]], "malformed"),
        ([SDN[: SDN.index('3,"GAVIOTA')], ALT], "malformed"),
        (["<sdnList><sdnEntry><uid>1</uid></sdnEntry></sdnList>"], "malformed"),
    ],
)
def test_refusals(texts, code):
    assert refusal(*texts).code == code


@pytest.mark.parametrize("delimiter", ";\t")
@pytest.mark.parametrize("text", [SDN.rstrip("\x1a"), UK_OLD], ids=["ofac", "uk"])
def test_a_list_that_a_spreadsheet_saved_again(text, delimiter):
    saved = io.StringIO()
    csv.writer(saved, delimiter=delimiter).writerows(csv.reader(io.StringIO(text)))
    assert read(saved.getvalue()) == read(text)


def test_the_uk_list_under_titles_and_in_capitals():
    [entry] = read("Consolidated list\n\nChecked by Ana\n" + UK_OLD.upper())[1]
    assert (entry.name, entry.is_person) == ("ZANDUÑO, EVARISTO", True)


def test_an_unknown_type_is_not_taken_for_an_organisation():
    assert read(sdn_row(1, "ZANDUÑO, Evaristo", "persona", "-0- "))[1][0].is_person is None


@pytest.mark.parametrize(
    "content",
    [SDN.replace("Ñ", "N").replace("BRUMALDA", "Брумальда").encode("cp1251"), SDN.encode().replace(b"BRU", b"BR\xda")],
    ids=["cyrillic", "mixed"],
)
def test_a_list_that_would_be_garbled_is_refused_at_its_line(content):
    with pytest.raises(Refusal, match=r"Save the file again as UTF-8\. \(sdn.csv:2\)"):
        read_list({"sdn.csv": content})


def test_xml_is_read_in_the_encoding_that_it_declares():
    text = UN_XML.replace("UTF-8", "windows-1251").replace("ZANDUÑO", "Зандуньо")
    for encoding in ("cp1251", "utf-8"):
        assert read_published({"un.xml": text.encode(encoding)})[1][0].name == "EVARISTO Зандуньо"


def test_a_workbook_is_still_read_as_a_plain_table():
    book = io.BytesIO()
    write_xlsx(book, ["name", "document"], [["Evaristo Zanduño", "19123456"]])
    assert read_list({"own.xlsx": book.getvalue()})[1][0].name == "Evaristo Zanduño"


def test_a_refusal_gives_the_file_and_line():
    assert refusal(SDN[: SDN.index("BRUMALDA") + 14]).detail == "file0:2"


def test_entities_are_refused():
    text = '<!DOCTYPE sdnList [<!ENTITY n "X">]><sdnList><sdnEntry><lastName>&n;</lastName></sdnEntry></sdnList>'
    assert refusal(text).code == "malformed"


def test_too_large(monkeypatch):
    monkeypatch.setattr(published, "LARGEST_LIST_BYTES", 10)
    assert refusal(SDN).code == "too_large"


@settings(derandomize=True, database=None, deadline=None, max_examples=400)
@given(st.sampled_from([SDN, UK_OLD, UK_NEW, OFAC_XML, UN_XML, EU_XML]), st.integers(0, 600), st.binary(max_size=6))
def test_a_damaged_file_loads_or_is_refused_but_never_crashes(text, at, damage):
    content = text.encode()
    try:
        _, entries = read_published({"list": content[:at] + damage + content[at + 3 :]})
    except ListError:
        return
    assert all(entry.name for entry in entries)
