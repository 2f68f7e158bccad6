"""Writes down what a release offers, so that the tests need no git history.

python -m tests.released.manifest COMMIT
"""

import json
import os
import shutil
import subprocess
import sys
import tempfile
from pathlib import Path

import click
import django
from django.urls import get_resolver

from tests.commands import PROJECT, clean_environment
from tests.released import doors, names

HERE = Path(__file__).parent
MANIFESTS = HERE / "manifests"


def print_manifest():
    """Of the code in the working folder, with a line for each module, route and flag."""
    django.setup()
    from portal.cli import main as crcc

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
    with tempfile.TemporaryDirectory() as folder:
        name = _run("git", "rev-parse", "--short=7", "--verify", f"{commit}^{{commit}}").strip()
        archive, release = Path(folder, "release.zip"), Path(folder, "release")
        _run("git", "archive", f"--output={archive}", name)
        shutil.unpack_archive(archive, release)
        shutil.copytree(HERE, release / "tests" / "released", dirs_exist_ok=True)
        environment = clean_environment(DJANGO_SETTINGS_MODULE="tests.settings", PYTHONPATH=release)
        program = "from tests.released.manifest import print_manifest; print_manifest()"
        manifest = _run(sys.executable, "-c", program, cwd=release, env=environment)
    target = MANIFESTS / f"{name}.json"
    target.write_text(manifest)
    click.echo(f"Wrote {os.path.relpath(target)}.")


def _run(*command, cwd=PROJECT, env=None):
    done = subprocess.run(command, cwd=cwd, env=env, capture_output=True, text=True)
    if done.returncode:
        raise click.ClickException(f"{Path(command[0]).name} failed:\n{done.stderr.strip()}")
    return done.stdout


if __name__ == "__main__":
    main()
