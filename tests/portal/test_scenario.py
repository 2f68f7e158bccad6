import shutil
from decimal import Decimal
from pathlib import Path

import pytest

from core.refusals import Refusal
from portal.replay.scenario import read_scenario


@pytest.fixture
def folder(tmp_path):
    return shutil.copytree(Path(__file__).parents[1] / "scenarios" / "derivatives-week", tmp_path / "week")


def test_groups_and_offsets_as_colombian_excel_saves_them(folder):
    groups = (
        "Grupo;Subyacente;Fluctuación;Factor de spread;Spread mínimo;Variación de volatilidad\nUSD;;6,3%;0,65;20;32%"
    )
    offsets = "Prioridad;Grupo A;Grupo B;Delta A;Delta B;Crédito\n1;IDX;ECO;55;100;50%"
    (folder / "groups.csv").write_text(groups, "cp1252")
    (folder / "offsets.csv").write_text(offsets, "cp1252")
    scenario = read_scenario(folder)
    assert [*scenario["groups"][0].values.values()] == ["USD", "", *map(Decimal, ("0.063", "0.65", "20", "0.32"))]
    assert [*scenario["offsets"][0].values.values()] == [1, "IDX", "ECO", 55, 100, Decimal("0.5")]


def test_a_row_of_totals_is_not_taken_for_a_group(folder):
    header, first, *_rest = (folder / "groups.csv").read_text().splitlines()
    (folder / "groups.csv").write_text(f"{header}\n{first}\nTotal,,0.063,0.65,20,0.32\n")
    with pytest.raises(Refusal) as caught:
        read_scenario(folder)
    assert [(each["file"], each["row"], each["column"]) for each in caught.value.details] == [
        ("groups.csv", 3, "group")
    ]
