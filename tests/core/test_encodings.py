import pytest

from core.refusals import Refusal
from core.tables.columns import Text
from core.tables.reader import read_table


def names(name, encoding, newline="\r\n"):
    content = newline.join(["code;name", "1;Ana", f"2;{name}", ""]).encode(encoding)
    return [row.values["name"] for row in read_table(content, [Text("code"), Text("name")])]


@pytest.mark.parametrize(
    "name",
    [
        "Íñigo Ñáñez Argüíñez",
        "CONCEIÇÃO GONÇALVES AÇÚCAR",
        "“IRMÃ” e «MAÇÃ»",
        "Société créée à Besançon, L’Œuvre d’Éloïse",
        "«¿Él?» —“Sí”— ¡É…! “É” ————",
        "Cra. 7ª Nº 71–21, 3º, 45 m², US$ ½, Café®",
        "Küçük Þórður Žiža Jääskeläinen",
        "D´Ángelo",
    ],
)
def test_western_text_is_read_as_windows_1252(name):
    assert names(name, "cp1252") == ["Ana", name]


@pytest.mark.parametrize(
    ("name", "encoding"),
    [
        ("Иван Петров", "cp1251"),
        ("Ким", "cp1251"),
        ("Νίκος", "cp1253"),
        ("محمد", "cp1256"),
        ("王伟", "gbk"),
        ("ABC有限公司", "gbk"),
        ("山田", "cp932"),
        ("田中", "cp932"),
        ("鈴木", "cp932"),
        ("佐藤", "cp932"),
        ("トヨタ", "cp932"),
        ("김민준", "cp949"),
        ("Muñoz", "cp850"),
        ("Pérez", "cp850"),
    ],
)
@pytest.mark.parametrize("newline", ["\r\n", "\r"])
def test_another_code_page_is_refused_with_its_row_and_the_fix(name, encoding, newline):
    with pytest.raises(Refusal, match=r"Row 3 .* Save the file again as UTF-8"):
        names(name, encoding, newline)
    assert names(name, "utf-8", newline) == ["Ana", name]
