"""Each bad input exits 2, names its key or file, and prints no round."""

import tracemalloc

import pytest
import yaml
from hypothesis import example, given, settings, strategies

from cscp_ros import InputError, load_scenario, run_mission
from cscp_ros.formats.scenario_file import SHIPPED
from cscp_ros.scenario.keys import SCENARIO
from support import terminal
from support.worlds import write_map

PAPER = (SHIPPED / "paper.yaml").read_text()
ONE_BASIS = ["field.basis.points=[1, 1]", "simulation=null", "field.dynamics.diffusivity=null"]


def complaint(capsys, source, *changes):
    outcome = terminal.cscp(capsys, "run", source, *terminal.settings(*changes))
    assert (outcome.status, outcome.out) == (2, "")
    assert len(outcome.err.splitlines()) == 1
    assert len(outcome.err) < 600
    return outcome.err


@pytest.mark.parametrize(
    ("changes", "named"),
    [
        (["sensors.cuont=3"], "unknown key sensors.cuont; the nearest is sensors.count"),
        (["sensor.count=3"], "the nearest is sensors"),
        (["max_rounds=3"], "the nearest is stop.max_rounds"),
        (["stop.max_round=null"], "the nearest is stop.max_rounds"),
        (["sensors.count=two"], "sensors.count must be a whole number"),
        (["sensors.count=2.5"], "sensors.count"),
        (["sensors.count=true"], "sensors.count"),
        (["sensors.count=0"], "sensors.count"),
        (["sensors=3"], "sensors must be a mapping"),
        (["sensors.noise_variance=0"], "sensors.noise_variance"),
        (["sensors.noise_variance=null"], "sensors.noise_variance is missing"),
        (["placement.criterion=best"], "placement.criterion must be regret, crmi, smi"),
        (["actor.start=[0]"], "actor.start must be [x, y]"),
        (["actor.start=[0, 0, 0]"], "actor.start"),
        (["field.prior.mean=[1, 2]"], "field.prior.mean has 2 values for 25"),
        (["simulation.initial_state=[1]"], "simulation.initial_state"),
        (["field.prior.variance=-1"], "field.prior.variance"),
        (["time_step=.nan"], "time_step"),
        (["time_step=NaN"], "time_step"),
        (["actor.goal=[1, .inf]"], "actor.goal[1]"),
        (["field.offset=0"], "field.floor"),
        (["format=3"], "newer"),
        (["workspace.x=[1, -1]"], "workspace.x"),
        (["workspace.points=[7, 9]"], "square"),
        (["workspace.spacing=0.5"], "not both"),
        (["sensors.count=50"], "sensors.count is 50, but there are only 49 sites"),
        (["sensors.separation=3"], "sensors.separation"),
        (["sensors.keep_out=[[[-2, -2], [9, -2], [-2, 9]]]"], "sensors"),
        (["actor.start=[-1.5, 0]"], "actor.start (-1.5, 0) is outside the workspace"),
        (["actor.goal=[0, 5]"], "actor.goal (0, 5) is outside the workspace"),
        (["actor.goal=[1.2, 1]"], "actor.goal (1.2, 1) is outside the workspace"),
        (["workspace.map=nowhere.yaml"], "nowhere.yaml"),
        ([*ONE_BASIS, "field.dynamics.matrix=[[1, 2]]"], "field.dynamics.matrix must be 1 × 1"),
        ([*ONE_BASIS, "field.dynamics.matrix=[[500]]"], "field.dynamics.matrix is unstable"),
        ([*ONE_BASIS, "field.dynamics.matrix=[[1e30]]"], "field.dynamics.matrix is unstable"),
    ],
    ids=lambda value: value[-1] if isinstance(value, list) else "",
)
def test_a_bad_key_is_named(capsys, changes, named):
    assert named in complaint(capsys, "paper", *changes)


@pytest.mark.parametrize(
    ("changes", "named"),
    [
        (["workspace.points=[15000, 15000]"], "workspace.points"),
        (["workspace.points=null", "workspace.spacing=1e-20"], "workspace.spacing"),
        (["field.basis.points=[100, 100]"], "field.basis.points"),
        (["sensors.count=100000"], "sensors.count"),
        (["sensors.count=12", "placement.search=exhaustive"], "combinations"),
        (["stop.max_rounds=1e12"], "stop.max_rounds"),
    ],
)
def test_what_is_past_a_limit_is_refused_before_allocating(capsys, changes, named):
    load_scenario("paper")
    tracemalloc.start()
    try:
        assert named in complaint(capsys, "paper", *changes)
        assert tracemalloc.get_traced_memory()[1] < 20e6
    finally:
        tracemalloc.stop()


def bomb(form):
    lines = [f"k{n}: &k{n} " + form.format(", ".join([f"*k{n - 1}"] * 9)) for n in range(1, 30)]
    return "\n".join(["k0: &k0 {a: 1}", *lines]).encode()


BAD_FILES = {
    "empty": (b"", "not a scenario"),
    "a list": (b"- 1\n", "not a scenario"),
    "binary": (bytes(range(1, 256)), "mine.yaml"),
    "cut off": (PAPER[: PAPER.index("[5, 5]") + 3].encode(), "line"),
    "tabs": (PAPER.replace("  offset", "\toffset").encode(), "tabs"),
    "a Markdown fence": (f"```yaml\n{PAPER}```\n".encode(), "fence"),
    "a key twice": ((PAPER + "time_step: 2\n").encode(), "time_step appears twice"),
    "two documents": (f"{PAPER}---\n{PAPER}".encode(), "line"),
    "a Python tag": (b"seed: !!python/name:os.getcwd\n", "not valid YAML"),
    "a bad tagged value": (b"seed: !!float ''\n", "not valid YAML"),
    "an alias bomb": (bomb("[{}]"), "aliases"),
    "a merge bomb": (bomb("{{<<: [{}]}}"), "aliases"),
    "an alias to itself": (b"actor: &a [*a]\n", "aliases"),
    "deep nesting": (b"seed: " + b"[" * 100_000, "nest"),
    "a huge number": (PAPER.encode() + b"seed: " + b"9" * 10_000, "seed"),
}


@pytest.mark.parametrize("case", BAD_FILES)
def test_a_bad_file_is_named(capsys, tmp_path, case):
    content, cause = BAD_FILES[case]
    (tmp_path / "mine.yaml").write_bytes(content)
    message = complaint(capsys, tmp_path / "mine.yaml")
    assert "mine.yaml" in message
    assert cause in message


@pytest.fixture
def two_rooms(tmp_path):
    """Rooms either side of a wall at x from 4 to 5, with a door one cell wide."""
    write_map(tmp_path, [[255] * 4 + [255 * (row == 2)] + [255] * 4 for row in range(5)])
    scenario = yaml.safe_load(PAPER)
    scenario["workspace"] = {"map": "map.yaml", "spacing": 0.5}
    scenario["actor"] = {"start": [1, 1], "goal": [8, 4]}
    (tmp_path / "rooms.yaml").write_text(yaml.safe_dump(scenario))
    load_scenario(tmp_path / "rooms.yaml")
    return tmp_path / "rooms.yaml"


@pytest.mark.parametrize(
    ("changes", "named"),
    [
        (["actor.start=[4.5, 0.5]"], "actor.start (4.5, 0.5) is in a blocked"),
        (["actor.goal=[5.4, 4]", "actor.radius=0.6"], "actor.goal (5.4, 4) snaps"),
        (["actor.radius=0.6"], "no route"),
    ],
)
def test_an_end_in_a_wall_or_with_no_route_is_named(capsys, two_rooms, changes, named):
    assert named in complaint(capsys, two_rooms, *changes)


@pytest.mark.parametrize("keep", [None, 0, 5, -3])
def test_a_missing_or_cut_off_image_is_named(capsys, two_rooms, keep):
    image = two_rooms.with_name("map.pgm")
    if keep is None:
        image.unlink()
    else:
        image.write_bytes(image.read_bytes()[:keep])
    assert "map.pgm" in complaint(capsys, two_rooms)


ODD_VALUES = [None, True, "", "x", -1, 0, 1, 3, 1e-30, 1e-9, 1e9, 1e30, [], {}, [[]], [0, 0]]
ODD_VALUES += [[1e30, -1e30], [1e-9, 2e-9], [[0, 0]], [[1e30, 0], [0, 0]], {"a": 1}, "\0", 10**400]


@settings(max_examples=300)
@example(key="sensors.speed", value=1e-9)
@given(
    key=strategies.sampled_from([name for name, _ in SCENARIO.leaves()]),
    value=strategies.sampled_from(ODD_VALUES),
)
@pytest.mark.filterwarnings("ignore:overflow", "ignore:invalid value")
def test_any_value_of_any_key_gives_a_result_or_a_message(key, value):
    short = {"stop.max_rounds": 2, "stop.report_regret": False}
    try:
        result = run_mission("paper", {**short, key: value})
    except InputError as error:
        assert key.partition(".")[0] in str(error) or "actor." in str(error)
    else:
        assert "NaN" not in result.to_json()
