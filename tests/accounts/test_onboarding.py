import pytest
from django.core.files.uploadedfile import SimpleUploadedFile
from django.db import connection
from django.test.utils import CaptureQueriesContext

from accounts.models import Account, Holder
from accounts.sas.onboarding import confirm_onboarding, preview_onboarding
from core.tables.reader import MalformedFile

HEADER = (
    "Tipo de documento;Documento;Nombre;País;Código CIIU;Calidad tributaria;"
    "Tipo de cuenta;Segmento;Ómnibus;Deceval;takes_deliverable_futures\r\n"
)


def preview(house, *rows):
    content = (HEADER + "\r\n".join(rows)).encode("cp1252")
    return preview_onboarding(actor=house.user("M01"), member=house.members["M01"], name="c.csv", content=content)


def confirm(house, onboarding):
    return [
        (row["outcome"], row["account"])
        for row in confirm_onboarding(actor=house.user("M01"), onboarding=onboarding).results
    ]


def test_a_colombian_spreadsheet_is_previewed_imported_and_harmless_to_repeat(house):
    house.load_list("restrictive", "OTRO, Nombre;80999111")
    rows = (
        "CC;52.123.456;María Muñoz;Colombia;10;Contribuyente;ISA;Contado;;1.700;",
        "CC;52123456;MARIA MUÑOZ;CO;0010;taxpayer;ISA;Derivados;;;Sí",
        "NIT;900.182.389-4;Prueba S.A.S.;CO;6499;Gran contribuyente;OSA;;O0001;701;",
        "CC;80999111;Pedro Listado;CO;10;taxpayer;ISA;;;702;",
        "Pasaporte;x123456;John Roe;España;10;taxpayer;;;;;",
    )
    first = preview(house, *rows)
    assert not Holder.objects.exists()
    opened = [("opened", "T0001"), ("opened", "T0002"), ("opened", "C0003"), ("held", ""), ("none", "")]
    assert (
        [(row["outcome"], row["account"]) for row in first.preview]
        == opened
        == confirm(house, first)
        == confirm(house, first)
    )
    derivatives = house.account("M01/T0002")
    assert (derivatives.cash_account.code, derivatives.holder.ciiu, derivatives.name) == (
        "T0001",
        "0010",
        "María Muñoz",
    )
    assert [outcome for outcome, _ in confirm(house, preview(house, *rows))] == ["existed"] * 3 + ["held", "none"]
    assert Holder.objects.count() == 4


def test_errors_come_by_row_and_nothing_is_saved(house):
    with pytest.raises(MalformedFile) as caught:
        preview(
            house,
            "CC;52123456;Ana;CO;10;taxpayer;ISA;;;700;",
            "NIT;900182389-5;Prueba;CO;10;taxpayer;ISA;;;701;",
            "CC;52123456;Otra Persona;CO;10;taxpayer;ISA;;;702;",
            "CC;52123457;Eva;CO;10;taxpayer;OSA;;O9999;703;",
            "CC;52123458;Luz;CO;10;taxpayer;ISA;;;;",
        )
    found = [(each.row, each.column) for each in caught.value.problems]
    assert found == [(3, "document_number"), (4, "name"), (5, "omnibus"), (6, "deceval_number")]
    assert not Holder.objects.exists()


def test_a_thousand_clients_take_few_queries(house):
    house.load_list("restrictive", "OTRO, Nombre;80999111")
    onboarding = preview(
        house, *(f"CC;{52_000_000 + n};Cliente {n};CO;10;taxpayer;ISA;;;{n + 1};" for n in range(1_000))
    )
    with CaptureQueriesContext(connection) as queries:
        confirm(house, onboarding)
    assert Account.objects.filter(holder__screening="clear").count() == 1_000
    assert len(queries) < 60


@pytest.mark.parametrize("kind", ["csv", "xlsx"])
def test_the_template_uploads_as_it_comes(house, kind):
    client = house.browser("M01")
    template = b"".join(client.get(f"/holders/upload/template/?export={kind}").streaming_content)
    page = client.post("/holders/upload/", {"file": SimpleUploadedFile(f"c.{kind}", template)})
    assert "nothing is saved yet" in client.get(page.url).text
    assert house.browser("M02").post(page.url).status_code == 404
    assert "Imported" in client.post(page.url, follow=True).text
    assert Account.objects.filter(holder__isnull=False).count() == 2
