"""Stored claims get the entitlement that they paid, applied splits their ratio, and defaulters their stage."""

from typing import Any

from django.db import migrations


def record_entitlements(apps: Any, _editor: Any) -> None:
    """Claims were written in pairs: the payer's, and then the receiver's."""
    Claim, Delay, Entitlement, Fraction = (
        apps.get_model("clearing", name) for name in ("Claim", "Delay", "Entitlement", "Fraction")
    )
    claims = list(Claim.objects.select_related("record").order_by("id"))
    for paid, received in zip(claims[::2], claims[1::2], strict=True):
        if trade := paid.record.trade_id:
            sides = Fraction.objects.filter(trade=trade).order_by("id")
            about = {"payer": sides.filter(side="buy").last(), "receiver": sides.filter(side="sell").last()}
        else:
            pair = {"seller": paid.record.instruction_id, "buyer": received.record.instruction_id}
            about = {"delay": Delay.objects.get(**pair)}
        Entitlement.objects.create(
            action_id=paid.action_id,
            quantity=int(paid.working["terms"][0]),
            records=[paid.record_id, received.record_id],
            status="paid",
            cash=received.cash,
            shares=received.shares,
            **about,
        )


def record_splits(apps: Any, _editor: Any) -> None:
    Split = apps.get_model("market", "Split")
    for action in apps.get_model("clearing", "CorporateAction").objects.filter(kind="split", is_applied=True):
        Split.objects.create(
            instrument_id=action.instrument_id, day=action.due_on, new_shares=int(action.rate), old_shares=1
        )


def mark_defaulters(apps: Any, _schema_editor: Any) -> None:
    """A member that was reinstated after its close-out is no longer a defaulter."""
    members, defaults = apps.get_model("accounts", "Member").objects, apps.get_model("clearing", "Default").objects
    members.filter(pk__in=defaults.values("member")).exclude(status="active").update(default_stage="closed_out")
    members.filter(pk__in=defaults.filter(closed_at=None).values("member")).update(default_stage="declared")


class Migration(migrations.Migration):
    dependencies = [
        ("clearing", "0003_release_0_2"),
        ("market", "0002_release_0_2"),
        ("accounts", "0004_stored_lists_and_tallies"),
    ]

    operations = [
        migrations.RunPython(mark_defaulters),
        migrations.RunPython(record_entitlements),
        migrations.RunPython(record_splits),
    ]
