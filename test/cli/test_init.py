import json
import math
from pathlib import Path

import numpy as np
import pyproj
import pytest
import shapely
import yaml
from hypothesis import given, settings
from hypothesis import strategies as st
from PIL import Image
from scipy import ndimage

from cscp_ros import load_scenario
from cscp_ros.cli.init_sites import read_site
from cscp_ros.formats.scenario_file import SHIPPED
from support import shared
from support.rasters import write_geotiff, write_netcdf
from support.terminal import cscp

METRES = {"units": "m"}


@pytest.fixture(autouse=True)
def _in_an_empty_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def init(capsys, source):
    outcome = cscp(capsys, "init", source)
    assert outcome.status == 0, outcome.err
    return load_scenario("mission.yaml")


def write_map(path, shades, resolution=0.1, origin=(0, 0), free_thresh=0.196):
    """Row 0 of ``shades`` is the lowest."""
    Image.fromarray(np.uint8(shades)[::-1]).save(path.with_name("map.pgm"))
    keys = {"image": "map.pgm", "resolution": resolution, "origin": [*origin, 0], "negate": 0}
    path.write_text(json.dumps({**keys, "occupied_thresh": 0.65, "free_thresh": free_thresh}))
    return path


@pytest.mark.parametrize("size, sides", [("300x200", (300, 200)), ("1.5", (1.5, 1.5))])
def test_a_size_gives_a_short_commented_scenario_that_runs(capsys, size, sides):
    scenario = init(capsys, size)
    assert (scenario.workspace.x, scenario.workspace.y) == ([0, sides[0]], [0, sides[1]])
    text = Path("mission.yaml").read_text()
    assert len(text.splitlines()) < 25 and text.count("#") > 5 and scenario.format == 2
    ran = cscp(capsys, "run", "mission.yaml", "--set", "stop.max_rounds=1", "--json")
    assert json.loads(ran.out)["path"][-1] == scenario.actor.goal


@pytest.mark.parametrize("size", ["1x1000000", "1000000", "7.3 X 2.2"])
def test_any_size_within_the_limits_will_do(capsys, size):
    assert init(capsys, size).actor.start[0] > 0


@settings(max_examples=25)
@given(st.integers(0, 10_000), st.sampled_from([0.05, 0.1, 0.7]), st.floats(-1e4, 1e4))
def test_on_any_map_a_robot_can_get_from_the_start_to_the_goal(tmp_path_factory, seed, cell, at):
    """Judged by Shapely: both lie in one piece of what is left when the walls are grown."""
    noise = ndimage.gaussian_filter(np.random.default_rng(seed).normal(size=(40, 60)), 4)
    blocked = noise > np.quantile(noise, 0.65)
    file = tmp_path_factory.mktemp("map") / "map.yaml"
    site = read_site(str(write_map(file, 254 * ~blocked, cell, (at, -at))))
    y, x = np.argwhere(blocked).T * cell + [[-at], [at]]
    walls = shapely.union_all(shapely.box(x, y, x + cell, y + cell))
    left, right, bottom, top = site.extent
    floors = shapely.get_parts(shapely.box(left, bottom, right, top) - walls.buffer(0.25))
    assert shapely.contains(floors, shapely.MultiPoint(list(site.ends.values()))).any()
    assert site.ends["start"] != site.ends["goal"]


def test_the_ends_lie_far_apart_in_the_largest_mapped_room(capsys):
    shades = np.full((100, 300), 205)  # At this free_thresh the grey is free, but unmapped.
    shades[9:61, 9:131] = 0
    shades[10:60, 10:30] = shades[10:60, 31:130] = 254
    scenario = init(capsys, write_map(Path("site.yaml"), shades, free_thresh=0.25))
    for x, y in (scenario.actor.start, scenario.actor.goal):
        assert 3.1 < x < 13 and 1 < y < 6
    assert math.dist(scenario.actor.start, scenario.actor.goal) > 8
    assert scenario.workspace.x[1] < 15


@pytest.mark.parametrize("name", ["depot", "tb3_sandbox"])
def test_nav2s_own_maps(capsys, name):
    scenario = init(capsys, shared(f"data/maps/{name}.yaml"))
    assert math.dist(scenario.actor.start, scenario.actor.goal) > np.ptp(scenario.workspace.x) / 2


@pytest.mark.parametrize("name", ["a: b #1.yaml", "~.yaml", "größe.yaml", "1.5.yaml"])
def test_a_folder_can_be_moved_whole_whatever_its_map_is_called(capsys, name):
    Path("old").mkdir()
    source = write_map(Path("old", name), np.full((30, 30), 254))
    assert cscp(capsys, "init", source, "--output", "old/mission.yaml").status == 0
    Path("old").rename("new")
    assert Path(load_scenario("new/mission.yaml").workspace.map) == Path("new", name).resolve()


def test_a_plan_keeps_its_own_ends_or_gets_some_inside_its_fence(capsys):
    plan = json.loads((SHIPPED / "maps" / "yard.plan").read_text())
    Path("site.plan").write_text(json.dumps(plan))
    assert init(capsys, "site.plan").actor.start == pytest.approx([-65, -40], abs=0.1)
    assert "start" not in yaml.safe_load(Path("mission.yaml").read_text())["actor"]

    Path("mission.yaml").unlink()
    Path("site.plan").write_text(json.dumps({**plan, "mission": {}}))
    scenario = init(capsys, "site.plan")
    allowed = shapely.Polygon(scenario.sensors.fence, scenario.sensors.keep_out)
    assert allowed.contains(shapely.MultiPoint([scenario.actor.start, scenario.actor.goal]))
    assert math.dist(scenario.actor.start, scenario.actor.goal) > 120


def test_a_raster_is_the_truth_and_its_gaps_are_left_out(capsys):
    smoke = np.full((2, 30, 40), 60.0)
    smoke[1, :, :12] = np.nan
    axes = {"time": ([0, 200], {"units": "s"}), "y": (10.0 * np.arange(30), METRES)}
    axes["x"] = (500_000 + 10.0 * np.arange(40), METRES)
    fields = {name: (("time", "y", "x"), smoke, {}) for name in ("smoke", "ash")}
    write_netcdf(Path("air.nc"), axes, fields)
    assert "smoke, ash" in cscp(capsys, "init", "air.nc").err
    scenario = init(capsys, "air.nc:ash")
    assert scenario.simulation.raster.variable == "ash" and scenario.simulation.plume is None
    assert scenario.workspace.x[0] >= 500_120 and np.ptp(scenario.workspace.x) >= 240
    assert (scenario.field.floor, scenario.stop.max_time) == (2, 200)


@pytest.mark.parametrize("west, north", [(5, 60), (179.9, -40)])
def test_a_raster_in_degrees_gets_a_projection(capsys, west, north):
    write_geotiff(Path("dose.tif"), np.ones((1, 21, 21)), west, north, 0.01, "EPSG:4326")
    scenario = init(capsys, "dose.tif")
    middle = north - 0.105
    width = pyproj.Geod(ellps="WGS84").line_length([0, 0.2], [middle, middle])
    assert np.ptp(scenario.workspace.x) == pytest.approx(width, rel=0.03)


def test_it_never_overwrites(capsys):
    Path("mission.yaml").write_text("mine")
    Path("link.yaml").symlink_to("absent.yaml")
    for output in ("mission.yaml", "link.yaml"):
        outcome = cscp(capsys, "init", "100", "--output", output)
        assert outcome.status == 2 and "exists" in outcome.err
    assert Path("mission.yaml").read_text() == "mine" and not Path("absent.yaml").exists()


@pytest.mark.parametrize(
    "source, cause",
    [
        ("absent.yaml", "no such file"),
        ("0x5", "each side must be"),
        ("map.pgm", "give the YAML file beside the image"),
        ("walls.yaml", "no free space"),
        ("empty.plan", "no fence"),
        ("zeros.tif", "nowhere above 0"),
        ("gaps.tif", "gaps all over"),
    ],
)
def test_what_gives_no_mission_is_refused_and_nothing_is_written(capsys, source, cause):
    write_map(Path("walls.yaml"), np.zeros((9, 9)))
    Path("empty.plan").write_text('{"fileType": "Plan"}')
    for name, value in (("zeros", 0.0), ("gaps", np.nan)):
        write_geotiff(Path(f"{name}.tif"), np.full((1, 5, 5), value), 0, 50, 10, "EPSG:32631")
    outcome = cscp(capsys, "init", source)
    assert outcome.status == 2 and cause in outcome.err
    assert not Path("mission.yaml").exists()
