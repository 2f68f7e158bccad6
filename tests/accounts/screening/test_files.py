"""Clients and lists as they arrive."""

from datetime import date
from unittest import mock

import pytest
from click.testing import CliRunner
from django.core.files.uploadedfile import SimpleUploadedFile
from django.urls import reverse

from accounts.sas.identity import normalise_document
from accounts.sas.onboarding import preview_onboarding
from accounts.screening.list_files import read_list_edition, read_subjects
from accounts.screening.lists import Listed
from accounts.screening.lists.editions import published_on
from accounts.screening.rules import Screener, verdict
from accounts.screening.services import load_list
from portal.cli import Commands
from portal.commands.screen import screen
from tests.house import refused
from tests.workbooks import FILES, ods, sample, xls, xlsx


def run(file, *lists):
    with mock.patch("portal.environment.start_without_database"):
        arguments = ["screen", str(file), "--list", *map(str, lists)]
        done = CliRunner().invoke(Commands(commands=[screen]), arguments, catch_exceptions=False)
    return [line.rpartition(",")[2] for line in done.stdout.splitlines()[1:]], done.stderr


def preview(house, content):
    return preview_onboarding(actor=house.user("M01"), member=house.members["M01"], name="file", content=content)


@pytest.mark.parametrize(
    ("file", "listed", "results"),
    [
        ("names.csv", "list.csv", ["review"] * 3),
        ("holders.csv", "cons_prim.csv", ["clear", "review", "clear"]),
        ("holders.csv", "uk-list.csv", ["hit", "clear", "clear"]),
        ("holders.csv", "eu-list.csv", ["hit", "clear", "clear"]),
        ("holders.csv", "uk-list.xml", ["review", "clear", "clear"]),
        ("clients-surnames.csv", "list.csv", ["review"]),
        ("clients-check-digit.csv", "list.csv", ["hit"]),
    ],
)
def test_the_command(file, listed, results):
    assert run(FILES / file, FILES / listed)[0] == results


def test_ofacs_files_are_paired_by_content_and_a_list_without_aliases_says_so(tmp_path):
    (tmp_path / "a.csv").write_bytes(sample("cons_prim.csv"))
    (tmp_path / "alt.csv").write_text('5,7,"aka","LUCIA PRUEBA",-0- \n')  # of another list
    results, notes = run(FILES / "holders.csv", tmp_path / "a.csv")
    assert results == ["clear"] * 3 and "It has no aliases" in notes
    (tmp_path / "b.csv").write_bytes(sample("cons_alt.csv"))
    results, notes = run(FILES / "holders.csv", tmp_path / "a.csv")
    assert results == ["clear", "review", "clear"] and "a.csv + b.csv" in notes and "aliases: 1." in notes


@pytest.mark.parametrize(
    ("name", "facts"),
    [
        ("uk-list.csv", (date(2026, 7, 6), 1, ("uk",))),
        ("uk-list.xml", (date(2026, 7, 6), 0, ("uk",))),
        ("eu-list.csv", (date(2026, 7, 6), 0, ("eu_groups", "eu_persons"))),
        ("cons_prim.csv", (None, 0, ())),
    ],
)
def test_a_list_tells_its_date_its_aliases_and_which_it_is(name, facts):
    edition = read_list_edition({"download": sample(name)})
    assert (edition.published_on, edition.alias_count, edition.covers) == facts


@pytest.mark.parametrize("write", [xlsx, xls, ods])
def test_a_list_of_ones_own_in_a_workbook_with_names_in_four_columns(write):
    header = ["Primer apellido", "Segundo apellido", "Primer nombre", "Otros nombres", "Razón social", "NIT", "DV"]
    rows = [header, ["Roble", "Sauce", "Tadeo", "Lino", "", 79000111, 2], ["", "", "", "", "Ensayo S.A.", "", ""]]
    person, company = read_list_edition({"list": write(rows)}).entries
    assert (person.name, company.name) == ("Roble Sauce, Tadeo Lino", "Ensayo S.A.")
    assert "79000111" in person.documents


def test_a_whole_name_beside_its_surnames_is_not_doubled():
    text = "nombre;apellidos;documento\nTadeo Roble Sauce;Roble Sauce;\nMartín;Martín;\n"
    assert read_subjects(text.encode()) == [("Tadeo Roble Sauce", ""), ("Martín Martín", "")]


@pytest.mark.parametrize(
    ("listed", "typed", "result"),
    [
        ("ROBLE SAUCE, Maria Eugenia", "Sra. Mª Eugenia Roble", "review"),
        ("ROBLE SAUCE, Tadeo Lino", "Sr. Tadeo Roble", "review"),
        ("ROBLE SAUCE, Ma. Eugenia", "María Eugenia Roble Sauce", "review"),
        ("ENCINA CEDRO, Luz Marina", "Luz Marina Encina de Olmo", "review"),
        ("ENCINA VDA. DE OLMO, Luz", "Luz Encina Cedro", "review"),
        ("IBANEZ MUNOZ, Raul Jesus", "Ra?l Jes\ufffds Ib??ez Mu?oz", "review"),
        ("IBÃ\x81Ã‘EZ MUÃ‘OZ, RaÃºl", "Raúl Ibáñez Muñoz", "review"),
        ("ENCINA DE OLMO, Luz Marina", "Luz Marina Cedro Sauce", "clear"),
        ("Banco Central de Ensayo, S.A.", "Banco Central de Prueba", "clear"),
        ("Banco Central de Ensayo", "Banco Central de Prueba", "clear"),
        ("Luz Marina Encina de Olmo", "Luz Marina Encina Cedro", "review"),
        ("Luz Marina Encina Cedro", "Luz Marina Encina de Olmo", "review"),
    ],
)
def test_other_forms_of_a_name(listed, typed, result):
    assert verdict(Screener([Listed("1", listed, (), (), None, "")]).screen([(typed, "")])[0]) == result


def test_files_of_clients(house):
    load_list(actor=None, name="own", kind="restrictive", files={"list.csv": sample("list.csv")})
    found = [preview(house, sample(f"clients-{name}.csv")).preview[0] for name in ("surnames", "check-digit", "ppt")]
    assert [(each["name"], each["document"], each["screening"]) for each in found] == [
        ("Tadeo Roble Sauce", "PA XK440011", "review"),
        ("Comercializadora El Ensayo", "NIT 79555123-7", "blocked"),
        ("Yara Prueba Ensayo", "PPT 5123456", "clear"),
    ]
    kinds = {"NUIP": "CC", "Tarjeta de extranjería": "CE", "13": "CC", "12": "TI", "41": "PA", "47": "PEP"}
    rows = "".join(f"{kind};100000{at};Ana Uno;CO;0010;Contribuyente;x\n" for at, kind in enumerate(kinds))
    onboarding = preview(
        house, f"Tipo de documento;Documento;Nombre;País;CIIU;Calidad tributaria;Correo\n{rows}".encode()
    )
    assert [each["document"].split()[0] for each in onboarding.preview] == list(kinds.values())
    assert (
        "Columns ignored: Correo." in house.browser("M01").get(reverse("onboarding-preview", args=[onboarding.pk])).text
    )
    assert house.api("M01").get(f"/api/v1/onboardings/{onboarding.pk}/").json()["reading"]["ignored_columns"] == [
        "Correo"
    ]


def test_a_persons_nit_is_never_cut_to_fit():
    with refused("check_digit_missing"):
        normalise_document("NIT", "79555123")  # 7955512-3 happens to be valid
    assert normalise_document("NIT", "79.555.123-7") == "79555123-7"


def test_the_page_shows_a_lists_date_and_warns_when_it_is_old(house):
    def upload(content):
        return {"name": "UK", "kind": "restrictive", "file": SimpleUploadedFile("download", content)}

    answer = house.api("operator").post("/api/v1/watch-lists/", upload(sample("uk-list.csv")), "multipart").json()
    assert (answer["published_on"], answer["alias_count"], answer["warnings"]) == ("2026-07-06", 1, [])
    browser, old = house.browser("operator"), sample("uk-list.csv").replace(b"06-Jul", b"06-Jun")
    assert "32 days old" in browser.post(reverse("watch-lists"), upload(old), follow=True).text
    assert "UK: This edition is 32 days old" in browser.get(reverse("home")).text


@pytest.mark.parametrize("saved", ["79000111.0", '"79,000,111"'])
def test_a_listed_number_that_a_spreadsheet_saved_again(saved):
    [entry] = read_list_edition({"list": sample("uk-list.csv").replace(b"79000111", saved.encode())}).entries
    assert entry.documents == ("79000111", "XK440011")


@pytest.mark.parametrize(
    ("list_format", "text"),
    [
        ("ofac_xml", "<Publish_Date>04/03/2026</Publish_Date>"),
        ("un_xml", '<CONSOLIDATED_LIST dateGenerated="2026-04-03T00:00:09Z">'),
        ("eu_xml", '<export generationDate="2026-04-03T15:29:22+02:00">'),
        ("uk_csv", "Last Updated,03/04/2026,,"),
    ],
)
def test_each_publishers_date(list_format, text):
    assert published_on(list_format, text) == date(2026, 4, 3)
