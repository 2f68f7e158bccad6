"""Writes down what a release offers, so that the tests need no git history.

python -m tests.released.manifest COMMIT
"""

import json
from pathlib import Path

import click
from django.urls import get_resolver

from portal.cli import main as crcc
from tests.released import checkout, doors, names

MANIFESTS = checkout.HERE / "manifests"


def print_manifest():
    """Of the code in the working folder, with a line for each module, route and flag."""
    modules = names.describe(Path.cwd())
    lines = ",\n".join(
        f"{json.dumps(name)}:{json.dumps(each, separators=(',', ':'))}" for name, each in modules.items()
    )
    rest = {
        "routes": sorted(set(doors.routes(get_resolver().url_patterns))),
        "commands": list(doors.commands(crcc)),
        "demands": doors.demands(crcc),
    }
    print('{"names": {', lines, "},", json.dumps(rest, indent=0).removeprefix("{\n"), sep="\n")


@click.command()
@click.argument("commit")
def main(commit):
    """Write tests/released/manifests/COMMIT.json from that commit's code."""
    name = checkout.short_name(commit)
    (MANIFESTS / f"{name}.json").write_text(checkout.call_in(name, "tests.released.manifest", "print_manifest"))


if __name__ == "__main__":
    main()
