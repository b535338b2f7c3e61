import subprocess
import sys
import tomllib

import pytest

from erm_core.planners.registry import PLANNERS


def test_help_loads_no_heavy_library(pytestconfig):
    command = [sys.executable, "-X", "importtime", "-m", "erm_app.cli", "--help"]
    done = subprocess.run(command, cwd=pytestconfig.rootpath, capture_output=True, text=True)
    loaded = {line.rpartition("|")[2].strip() for line in done.stderr.splitlines()}
    assert "build-city" in done.stdout
    assert "typer" in loaded
    assert not loaded & {"numpy", "streamlit", "erm_core"}


def test_the_version_is_the_projects(erm, pytestconfig):
    project = tomllib.loads((pytestconfig.rootpath / "pyproject.toml").read_text("utf-8"))
    assert erm("--version").out == f"ERM Planner {project['project']['version']}\n"


@pytest.mark.parametrize(
    ("command", "names"),
    [
        ("cities", ["nashville-medical", "nashville-crashes", "seattle"]),
        ("scenarios", ["ordinary-day", "three-failures"]),
        ("planners", PLANNERS),
    ],
)
def test_lists_give_whole_names_to_copy(erm, command, names):
    assert set(names) <= set(erm(command).out.split())


def test_a_damaged_city_does_not_hide_the_others(erm, data_dir):
    (data_dir / "cities/broken").mkdir(parents=True)
    (data_dir / "cities/broken/city.erm").write_text("not a city")
    done = erm("cities")
    assert done.status == 0
    assert "seattle" in done.out
    assert "Skipped broken" in done.err


@pytest.mark.parametrize(
    "command",
    ["patrol {}", "train {}", "read {}", "report game-day --planners static --out {}.html"],
)
def test_a_name_too_long_for_a_file_is_bad_input(erm, command):
    done = erm(command.format("x" * 300))
    assert (done.status, "x" * 300 in done.err) == (2, True)
