import json
import re

import pytest

from erm_core.patrol.comparison import compare_policies
from erm_core.patrol.setting import Category, PatrolSetting, load_setting
from erm_core.patrol.world import make_patrol_world


def test_the_json_and_the_table_give_the_cores_figures(erm):
    line = "patrol high-volume --policies heuristic,joint --episodes 3 --seed 4"
    printed, table = json.loads(erm(f"{line} --json").out)["policies"], erm(line).out
    world = make_patrol_world(load_setting("high-volume"))
    for name in ("heuristic", "joint"):
        figures = compare_policies(world, [name], 3, 4).overall(name)
        assert {key: printed[name][key] for key in figures._fields} == figures._asdict()
        assert re.search(rf"{name} +{figures.mean_response:.2f} +{figures.overflows:.1f}", table)
        parts = printed[name]["categories"].values()
        assert sum(part["overflows"] for part in parts) == pytest.approx(figures.overflows)
    assert "sooner" in table
    assert "Simulated" in table


@pytest.mark.parametrize(
    ("line", "cause"),
    [
        ("patrol high-volum", "Did you mean 'high-volume'"),
        ("patrol equity --policies jiont", "Did you mean 'joint'"),
        ("patrol equity --policies joint,joint", "named twice"),
        ("patrol equity --episodes 0", "1 episode or more"),
        ("patrol equity --episodes 1000000", "limit of 1,000"),
        ("patrol equity --group-weight 3 --policies joint", "--policies joint --group-weight 3"),
        ("patrol equity --group-weight nan", "group_weight"),
        ("patrol seattle --policies joint", "has not been trained for Seattle"),
        ("train equity --policies heuristic", "learns nothing"),
        ("train equity --policies joint,closest", "closest learns nothing"),
        ("train equity --out all.safetensors", "holds one policy"),
        ("train equity --planner drlsn", "not for patrol"),
    ],
)
def test_bad_input_names_its_cause(line, cause, erm):
    result = erm(line)
    assert result.status == 2
    assert cause in result.err


@pytest.mark.slow
def test_the_manuals_setting_is_trained_and_then_runs(erm, pytestconfig, tmp_path, monkeypatch):
    manual = (pytestconfig.rootpath / "docs/patrol.md").read_text("utf-8")
    assert {*PatrolSetting.model_fields, *Category.model_fields} <= set(
        re.findall(r"`\[*(\w+)", manual)
    )
    monkeypatch.chdir(tmp_path)
    (tmp_path / "mine.toml").write_text(re.findall(r"```toml\n(.*?)```", manual, re.DOTALL)[0])
    assert erm("patrol mine.toml --policies dispatch").status == 2
    assert "Saved round" in erm("train mine.toml --policies dispatch --effort 0.01").out
    printed = json.loads(erm("patrol mine.toml --policies dispatch --episodes 1 --json").out)
    assert printed["policies"]["dispatch"]["mean_response"] > 0
