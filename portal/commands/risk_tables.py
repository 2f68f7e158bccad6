"""The part of `crcc load` that takes CRCC's tables of haircuts, and of fluctuations by product."""

from datetime import date

import click

from core import formats
from core.actors import Actor
from core.tables.values import Style
from guarantees.risk_tables.services import Preview, load_table, preview_table
from portal.offline.output import print_notes


def load_risk_table(
    *, actor: Actor | None, kind: str, name: str, content: bytes, since: date | None, stated: Style, only_preview: bool
) -> None:
    preview = preview_table(actor=actor, kind=kind, name=name, content=content, since=since, stated=stated)
    print_notes(preview.reading.warnings())
    _show(preview)
    if only_preview:
        click.echo("Nothing was loaded: this is a preview.")
    else:
        load_table(actor=actor, source=preview.source, lines=preview.lines)
        click.echo("Loaded." if preview.changes else "The table changes nothing.")


def _show(preview: Preview) -> None:
    for change in preview.changes:
        before = "none" if change.before is None else formats.percent(change.before)
        click.echo(f"{change.symbol} {change.name} from {change.since}: {before} -> {formats.percent(change.after)}")
    for member, before_pesos, after_pesos in preview.effects:
        click.echo(f"{member} uncovered margin: {formats.pesos(before_pesos)} -> {formats.pesos(after_pesos)}")
    if preview.unknown:
        click.echo(f"Left out, because they are not cleared here: {', '.join(preview.unknown)}")
    click.echo(f"{len(preview.changes)} changed, {preview.unchanged} unchanged.")
