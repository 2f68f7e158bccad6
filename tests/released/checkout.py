"""Runs a function of this package on the code of a released commit."""

import shutil
import subprocess
import sys
import tempfile
from pathlib import Path

import click

from tests.commands import PROJECT, clean_environment

HERE = Path(__file__).parent


def short_name(commit):
    return run("git", "rev-parse", "--short=7", "--verify", f"{commit}^{{commit}}").strip()


def call_in(commit, module, function, **variables):
    """What the function prints. Django is set up first, with that commit's test settings."""
    with tempfile.TemporaryDirectory() as folder:
        archive, release = Path(folder, "release.zip"), Path(folder, "release")
        run("git", "archive", f"--output={archive}", commit)
        shutil.unpack_archive(archive, release)
        shutil.copytree(HERE, release / "tests" / "released", dirs_exist_ok=True)
        environment = clean_environment(DJANGO_SETTINGS_MODULE="tests.settings", PYTHONPATH=release, **variables)
        program = f"import django; django.setup(); from {module} import {function}; {function}()"
        return run(sys.executable, "-c", program, cwd=release, env=environment)


def run(*command, cwd=PROJECT, env=None):
    done = subprocess.run(command, cwd=cwd, env=env, capture_output=True, text=True)
    if done.returncode:
        raise click.ClickException(f"{Path(command[0]).name} failed:\n{done.stderr.strip()}")
    return done.stdout
