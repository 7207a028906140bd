import json

import numpy as np
import pyproj
import pytest
import shapely

from cscp_ros import InputError, load_scenario
from cscp_ros.formats.scenario_file import SHIPPED, recorded_scenario

EARTH = pyproj.Geod(ellps="WGS84")
PLAN = json.loads((SHIPPED / "maps" / "yard.plan").read_text())
DRONE = {"name": "a", "pose": "a/pose", "setpoint": "a/setpoint", "reading": "a/gas"}


def square(longitude, latitude, side):
    corners = [(0, 0), (side, 0), (side, side), (0, side), (0, 0)]
    return [[(longitude + x + 180) % 360 - 180, latitude + y] for x, y in corners]


def feature(shape, coordinates, **properties):
    geometry = {"type": shape, "coordinates": coordinates}
    return {"type": "Feature", "geometry": geometry, "properties": properties}


def collection(*features):
    ends = [
        feature("Point", [5.001, 52.001], name="Start"),
        feature("Point", [5.009, 52.009, 3], kind="goal"),
    ]
    return {"type": "FeatureCollection", "features": [*features, *ends]}


FENCE = feature("Polygon", [square(5, 52, 0.01)], kind="fence")


@pytest.fixture
def load(tmp_path):
    def load(content, **keys):
        (file := tmp_path / "site").write_text(
            content if isinstance(content, str) else json.dumps(content)
        )
        document = {"format": 2, "workspace": {"geofence": str(file)}, "field": {"floor": 1}}
        document["simulation"] = {"plume": {}}
        return load_scenario(document, {k.replace("__", "."): v for k, v in keys.items()})

    return load


def test_a_plan_gives_the_fence_keep_out_areas_and_ends_in_true_metres(load):
    scenario = load(PLAN)
    latitudes, longitudes = np.array(PLAN["geoFence"]["polygons"][0]["polygon"]).T
    area, _ = EARTH.polygon_area_perimeter(longitudes, latitudes)
    assert shapely.Polygon(scenario.sensors.fence).area == pytest.approx(abs(area), rel=1e-4)
    assert np.ptp([scenario.workspace.x, scenario.workspace.y], axis=1) == pytest.approx(
        [160, 110], abs=0.05
    )
    assert np.subtract(scenario.actor.goal, scenario.actor.start) == pytest.approx(
        [130, 80], abs=0.05
    )
    box, circle = map(shapely.Polygon, scenario.sensors.keep_out)
    assert box.area == pytest.approx(625, rel=1e-2)
    assert circle.exterior.distance(circle.centroid) == pytest.approx(10, abs=0.005)


def test_a_resolved_scenario_needs_no_file_and_reads_back_the_same(load, tmp_path):
    own = [[[0, 0], [1, 0], [0, 1]]]
    placed = {**DRONE, "name": "b", "setpoint": "b/setpoint", "origin": [0, 0]}
    scenario = load(
        PLAN, sensors__keep_out=own, actor__goal=[0, 5], sensors__vehicles=[DRONE, placed]
    )
    (tmp_path / "site").unlink()
    assert (len(scenario.sensors.keep_out), scenario.actor.goal) == (3, [0, 5])
    assert [each.global_position for each in scenario.sensors.vehicles] == [True, False]
    assert load_scenario(scenario) == recorded_scenario(scenario.to_dict(), None) == scenario


def test_geojson_names_its_parts_and_a_hole_in_the_fence_is_kept_out_of(load):
    fence = feature("Polygon", [square(5, 52, 0.01), square(5.002, 52.002, 0.001)], Name="Geofence")
    areas = [[square(5.004, 52.004, 0.001)], [square(5.006, 52.004, 0.001)]]
    document = collection(fence, feature("MultiPolygon", areas, name="Keep-out 2"))
    scenario = load(document, georeference__projection="EPSG:32631")
    to_utm = pyproj.Transformer.from_crs(4326, 32631, always_xy=True)
    assert scenario.actor.start == pytest.approx(to_utm.transform(5.001, 52.001), abs=1e-3)
    assert (len(scenario.sensors.fence), len(scenario.sensors.keep_out)) == (4, 3)


def test_a_bare_polygon_across_the_date_line_is_the_fence(load):
    polygon = {"type": "Polygon", "coordinates": [square(179.995, 0, 0.01)]}
    scenario = load(polygon, actor__start=[0, 0], actor__goal=[100, 100])
    assert np.ptp(scenario.workspace.x) == pytest.approx(1113, abs=1)


def test_of_two_fences_only_what_is_in_both_counts(load):
    second = feature("Polygon", [square(5.0005, 52, 0.01)], kind="fence")
    one, both = (load(collection(*fences)).sensors.fence for fences in ([FENCE], [FENCE, second]))
    assert shapely.Polygon(both).area / shapely.Polygon(one).area == pytest.approx(0.95, abs=1e-3)


@pytest.mark.parametrize(
    ("content", "complaint"),
    [
        ("QGC WPL 110", "not JSON"),
        ([1, 2], "not a well-formed"),
        ({**PLAN, "geoFence": {"polygons": [{"polygon": [[1, 1], [1, 2], [2, 2]]}]}}, "inclusion"),
        ({**PLAN, "geoFence": {}}, "no fence"),
        ({**PLAN, "mission": {}}, "actor.start is missing"),
        (collection(FENCE, feature("Polygon", [square(5, 52, 0.001)], name="barn")), "feature 2"),
        (collection(feature("Polygon", [square(5, 52, 0.01)], kind="kep_out")), "kep_out"),
        (collection(FENCE, feature("LineString", square(5, 52, 1), kind="keep_out")), "Polygon"),
        (collection(feature("Polygon", [square(5, 120, 0.01)])), "longitude and latitude"),
        (collection(feature("Polygon", [square(5, 52, 5)])), "the limit is 200"),
        ({**collection(FENCE), "crs": {"properties": {"name": "EPSG:28992"}}}, "WGS 84"),
    ],
)
def test_a_bad_file_is_refused_with_its_cause(load, content, complaint):
    with pytest.raises(InputError, match=complaint):
        load(content)


def test_keys_that_contradict_it_are_refused(load):
    with pytest.raises(InputError, match="both give a fence"):
        load(PLAN, sensors__fence=[[0, 0], [1, 0], [0, 1]])
    with pytest.raises(InputError, match="where the map is"):
        load(PLAN, workspace__map="map.yaml")
    with pytest.raises(InputError, match="global_position needs"):
        load_scenario("paper", {"sensors.vehicles": [{**DRONE, "global_position": True}]})
