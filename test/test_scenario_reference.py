import re
import runpy

from cscp_ros import run_mission
from cscp_ros.formats.yaml_text import parse_yaml
from cscp_ros.scenario.keys import SCENARIO
from support import ROOT

PAGE = (ROOT / "docs" / "scenario.md").read_text(encoding="utf-8")


def test_the_reference_page_is_current():
    expected = runpy.run_path(str(ROOT / "tools" / "scenario_reference.py"))["current_page"]()
    assert expected == PAGE, "run: ./run python tools/scenario_reference.py"


def test_every_key_has_a_row_and_a_description():
    for name, key in SCENARIO.leaves(into_lists=True):
        assert f"| `{name}` |" in PAGE
        assert key.description


def test_the_pages_example_converges():
    example = parse_yaml(re.search(r"```yaml\n(.*?)```", PAGE, re.DOTALL)[1], "the example")
    assert run_mission(example, {"stop.report_regret": False}).status == "converged"
