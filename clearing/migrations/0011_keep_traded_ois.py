"""An OIS that has been traded keeps the terms on which it was."""

from typing import Any

from django.db import migrations


def keep_terms(apps: Any, _editor: Any) -> None:
    """Its prices were taken as pesos, and its variation paid on them, so they cannot be read as rates now."""
    traded = apps.get_model("clearing", "Trade").objects.filter(status="accepted").values("instrument")
    contracts = apps.get_model("market", "Instrument").objects.filter(group__regex="^OIS-(FUT|FORM|IBR)")
    contracts.filter(pk__in=traded).update(keeps_price_terms=True)


class Migration(migrations.Migration):
    dependencies = [
        ("clearing", "0010_swaps"),
        ("market", "0006_ois_by_rate"),
    ]

    operations = [migrations.RunPython(keep_terms, migrations.RunPython.noop)]
