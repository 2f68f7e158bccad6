"""What must stay in step: pins, migrations, the API schema, the translations and the wheel."""

import gettext
import re
import shutil
import subprocess
import sys
import tomllib
import zipfile
from pathlib import Path

import polib
from django.core.management import call_command
from packaging.requirements import Requirement
from packaging.utils import canonicalize_name

from tests.commands import PROJECT, clean_environment, missing

CATALOGUE = "locale/es/LC_MESSAGES/django"


def test_requirements_pin_what_pyproject_declares():
    project = tomllib.loads((PROJECT / "pyproject.toml").read_text())["project"]
    lines = (PROJECT / "requirements.txt").read_text().split()
    for declared, more in (
        (project["dependencies"], []),
        (project["optional-dependencies"]["dev"], (PROJECT / "requirements-dev.txt").read_text().split()),
    ):
        pins = {canonicalize_name(name): version for name, version in (line.split("==") for line in lines + more)}
        for requirement in map(Requirement, declared):
            assert pins[canonicalize_name(requirement.name)] in requirement.specifier


def test_migrations_match_the_models(db):
    call_command("makemigrations", "--check", "--dry-run", verbosity=0)


def test_the_api_schema_is_valid_and_complete(db, tmp_path):
    call_command("spectacular", "--validate", "--fail-on-warn", "--file", tmp_path / "schema.yml")
    assert "/api/v1/trade-batches/" in (tmp_path / "schema.yml").read_text()


def test_every_message_is_translated_and_compiled():
    with (PROJECT / f"{CATALOGUE}.mo").open("rb") as file:
        compiled = gettext.GNUTranslations(file)
    for entry in polib.pofile(PROJECT / f"{CATALOGUE}.po"):
        assert entry.translated(), entry.msgid
        spanish = entry.msgstr or entry.msgstr_plural[0]
        assert set(re.findall(r"%\(\w+\)", spanish)) == set(re.findall(r"%\(\w+\)", entry.msgid))
        key = f"{entry.msgctxt}\x04{entry.msgid}" if entry.msgctxt else entry.msgid
        assert (compiled.ngettext(key, "", 1) if entry.msgid_plural else compiled.gettext(key)) == spanish


def test_the_catalogue_has_every_message_of_the_source(tmp_path):
    if not shutil.which("xgettext"):
        missing("GNU gettext")
    copy = shutil.copytree(
        PROJECT, tmp_path / "copy", ignore=shutil.ignore_patterns(".*", "tests", "locale", "__pycache__")
    )
    (copy / "locale").mkdir()
    command = [sys.executable, "-m", "django", "makemessages", "--locale=es"]
    subprocess.run(command, cwd=copy, env=clean_environment(), check=True, capture_output=True)
    in_source, in_catalogue = (
        {each.msgid for each in polib.pofile(root / f"{CATALOGUE}.po")} for root in (copy, PROJECT)
    )
    assert in_source == in_catalogue


def test_a_wheel_has_every_file_and_finds_its_assets_outside_the_checkout(tmp_path):
    build = [sys.executable, "-m", "pip", "wheel", "--no-deps", "--wheel-dir", tmp_path, PROJECT]
    done = subprocess.run(build, capture_output=True, text=True)
    if "No matching distribution found for hatchling" in done.stderr:
        missing("hatchling, from a package index")
    assert done.returncode == 0, done.stderr
    site = tmp_path / "site"
    with zipfile.ZipFile(next(tmp_path.glob("*.whl"))) as wheel:
        wheel.extractall(site)
    command = [sys.executable, "-c", "from portal.settings import ASSETS; print(ASSETS, end='')"]
    assets = subprocess.check_output(command, cwd=site, env=clean_environment(), text=True)
    packages = {path.parent.name for path in PROJECT.glob("*/apps.py")}
    places = dict.fromkeys(packages, site) | dict.fromkeys(("templates", "static", "locale"), Path(assets))
    for folder, place in places.items():
        assert place.is_relative_to(site)
        sources = [path for path in (PROJECT / folder).rglob("*.*") if path.suffix != ".pyc"]
        assert sources and [path for path in sources if not (place / path.relative_to(PROJECT)).exists()] == []
    assert "crcc = portal.cli:main" in next(site.glob("*.dist-info/entry_points.txt")).read_text()
