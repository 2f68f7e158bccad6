"""Lists loaded before they had a count of aliases, or counted as mandatory ones."""

from importlib import import_module
from pathlib import Path

from django.apps import apps

from accounts import migrations
from accounts.models import WatchList
from accounts.screening.services import load_list
from tests.house import fresh
from tests.workbooks import sample


def test_the_migration_describes_them(house):
    kinds = ("restrictive", "preventive")
    lists = [load_list(actor=None, name=kind, kind=kind, files={"uk": sample("uk-list.csv")}) for kind in kinds]
    WatchList.objects.update(alias_count=0, covers=[])
    [path] = Path(migrations.__file__).parent.glob("*_stored_lists_and_tallies.py")
    import_module(f"accounts.migrations.{path.stem}").describe_stored_lists(apps, None)
    assert [(each.alias_count, each.covers) for each in map(fresh, lists)] == [(1, ["uk"]), (1, [])]
