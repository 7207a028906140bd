import itertools
import os
import sys

import numpy as np
import pyproj
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.interpolate import RegularGridInterpolator

from cscp_ros.core.errors import InputError
from cscp_ros.formats.rasters import is_raster, raster, raster_truth, read_raster
from cscp_ros.formats.scenario_file import read_scenario
from cscp_ros.simulation.raster import RasterThreats
from support.rasters import write_geotiff, write_netcdf

XS, YS = np.array([-20, 0, 30, 45, 100, 130.0]), np.array([-5, 0, 20, 60, 90.0])
TIMES = np.array([0, 60, 180.0])
POINTS = np.random.default_rng(0).uniform(0, [100, 60], (200, 2))
MOMENTS = np.random.default_rng(1).uniform(0, 180, 200)
METRES, DATES = {"units": "m"}, {"units": "minutes since 2024-05-01 14:00 +02:00"}


def saddle(t, y, x):
    """Linear along each axis, so interpolation gives it exactly."""
    return 50 + 0.1 * x - 0.2 * y + 0.003 * x * y + 0.01 * t + 1e-4 * t * x


def cube():
    return saddle(*np.meshgrid(TIMES, YS, XS, indexing="ij"))


def smoke(folder, values=None, attributes=None, form="NETCDF4", **axes):
    axes = {"time": (TIMES / 60, DATES), "y": (YS, METRES), "x": (XS, METRES), **axes}
    field = (("time", "y", "x"), cube() if values is None else values, attributes or {})
    return write_netcdf(folder / "smoke.nc", axes, {"smoke": field}, form)


def truth(path, x=(0, 100), y=(0, 60), projection=None, **keys):
    document = {
        "format": 2,
        "workspace": {"x": list(x), "y": list(y)},
        "actor": {"start": [x[0], y[0]], "goal": [x[1], y[1]]},
        "field": {"floor": 1},
        "georeference": projection and {"projection": projection},
        "simulation": {"raster": {"file": str(path), **keys}},
    }
    return raster_truth(read_scenario(document)[0])


def assert_saddle(field, moments=MOMENTS, offset=0.0, tolerance=1e-9):
    expected = saddle(moments + offset, POINTS[:, 1], POINTS[:, 0])
    np.testing.assert_allclose(field.at(POINTS, moments)[0], expected, atol=tolerance, rtol=0)


@given(st.integers(0, 10_000), st.integers(1, 4))
def test_interpolation_is_scipys_and_the_ends_hold(seed, frames):
    generator = np.random.default_rng(seed)
    times, ys, xs = (generator.uniform(0.1, 2, count).cumsum() for count in (frames, 4, 5))
    values = generator.normal(size=(frames, 4, 5))
    field = RasterThreats(xs, ys, times, values)
    asked = np.linspace(0, 9, 3), np.linspace(0, 8, 6), np.linspace(0, 10, 7)
    t, y, x = (each.ravel() for each in np.meshgrid(*asked, indexing="ij"))
    inside = [a.clip(axis[0], axis[-1]) for a, axis in ((t, times), (y, ys), (x, xs))]
    doubled = np.append(times, 99), np.concatenate([values, values[-1:]])
    expected = RegularGridInterpolator((doubled[0], ys, xs), doubled[1])(tuple(inside))
    np.testing.assert_allclose(field.at(np.column_stack([x, y]), t)[0], expected, atol=1e-12)
    lattice = field.on_lattice(*asked[::-1], slice(None))
    np.testing.assert_allclose(lattice, expected.reshape(1, 3, 6, 7), atol=1e-12)
    assert (field.pace == np.inf) == (frames == 1)


@pytest.mark.parametrize("order", itertools.permutations(range(3)))
def test_dimensions_come_in_any_order_and_axes_may_fall(tmp_path, order):
    axes = {
        "valid": (TIMES / 60, DATES),
        "north": (YS / 1000, {"units": "km", "axis": "Y"}),
        "east": (XS, {"standard_name": "projection_x_coordinate"}),
    }
    names, fallen = list(axes), order[0]
    axes[names[fallen]] = axes[names[fallen]][0][::-1], axes[names[fallen]][1]
    values = np.flip(cube(), fallen).transpose(order)[:, None]
    dimensions = [names[order[0]], "height", *(names[each] for each in order[1:])]
    fields = {"smoke": (dimensions, values, {})}
    path = write_netcdf(tmp_path / "smoke.nc", axes | {"height": ([2], METRES)}, fields)
    assert_saddle(truth(path))
    np.testing.assert_array_equal(read_raster(path).values, cube())
    thinned = read_raster(path).read(slice(1, 3), slice(0, 4, 2), slice(1, None, 3))
    np.testing.assert_array_equal(thinned, cube()[1:3, 0:4:2, 1::3])


@pytest.mark.parametrize("form", ["NETCDF3_CLASSIC", "NETCDF4"])
def test_packed_values_are_unpacked_and_a_gap_outside_does_no_harm(tmp_path, form):
    packed = ((cube() - 60) / 0.01).round().astype("i2")
    packed[:, 0, :] = packed[:, :, -1] = -32000
    attributes = {"scale_factor": 0.01, "add_offset": 60.0, "_FillValue": -32000}
    assert_saddle(truth(smoke(tmp_path, packed, attributes, form)), tolerance=0.006)


@pytest.mark.parametrize("gap", [np.nan, np.inf, -999.0, 9.969209968386869e36])
def test_a_gap_is_named_with_its_place_and_time(tmp_path, gap):
    values = cube()
    values[1, 2, 3] = gap
    with pytest.raises(InputError, match=r"smoke has no value at \(45, 20\) at 2024-05-01T12:01"):
        truth(smoke(tmp_path, values, {"missing_value": -999.0}))


def test_a_cell_is_a_gap_only_if_it_reaches_into_the_workspace_and_the_mission(tmp_path):
    values = cube()
    values[0] = values[:, :, -1] = np.nan
    path = smoke(tmp_path, values)
    edge = truth(path, x=(0, 114), start=60).at(np.array([[114, 20.0]]), np.zeros(1))
    assert edge[0, 0] == pytest.approx(saddle(60, 20, 100))
    with pytest.raises(InputError, match=r"no value at \(130, 0\)"):
        truth(path, x=(0, 116), start=60)


@pytest.mark.parametrize("start", [90, "2024-05-01T12:01:30Z", "2024-05-01 13:01:30+01:00"])
def test_the_mission_begins_at_the_start_and_the_last_frame_holds(tmp_path, start):
    field = truth(smoke(tmp_path), start=start)
    assert_saddle(field, MOMENTS / 2, offset=90)
    assert_saddle(field, np.full(200, 1e6), offset=180 - 1e6)


def test_other_calendars_keep_their_own_dates(tmp_path):
    days = {"units": "days since 2000-02-29", "calendar": "360_day"}
    path = smoke(tmp_path, time=(np.array([0, 1, 2]), days))
    assert_saddle(truth(path, start="2000-03-01"), np.zeros(200), offset=180)


def test_a_geotiff_band_is_chosen_and_its_pixels_stand_for_their_whole_area(tmp_path):
    ys, xs = np.meshgrid(np.arange(55, 0, -10), np.arange(5, 100, 10), indexing="ij")
    bands = np.array([0 * xs, (saddle(0, ys, xs) - 40) / 0.001]).round().astype("u2")
    path = write_geotiff(
        tmp_path / "a.tif",
        *(bands, 0, 60, 10, "EPSG:32631"),
        descriptions=("dust", "smoke"),
        scales=(1, 0.001),
        offsets=(0, 40),
    )
    for variable in ("smoke", 2):
        held = POINTS.clip(5, [95, 55])
        found = truth(path, variable=variable).at(POINTS, MOMENTS)[0]
        np.testing.assert_allclose(found, saddle(0, held[:, 1], held[:, 0]), atol=0.001)
    whole = read_raster(path, "smoke")
    thinned = whole.read(rows=slice(1, None, 2), columns=slice(0, 8, 3))
    np.testing.assert_array_equal(thinned, whole.values[:, 1::2, 0:8:3])
    with pytest.raises(InputError, match=r"has 2 bands; .*: dust, smoke"):
        truth(path)
    with pytest.raises(InputError, match=r"covers \[0, 100\] × \[0, 60\] m, but .* \[0, 101\]"):
        truth(path, x=(0, 101), variable="smoke")


def test_a_geotiffs_nodata_is_a_gap(tmp_path):
    bands = np.ones((1, 6, 10), "i2")
    bands[0, 0, 2] = -1
    with pytest.raises(InputError, match=r"no value at \(25, 55\);"):
        truth(write_geotiff(tmp_path / "a.tif", bands, 0, 60, 10, nodata=-1))


def local(longitude):
    return f"+proj=aeqd +lat_0=51.5 +lon_0={longitude} +datum=WGS84"


@pytest.mark.parametrize(
    ("longitude", "longitudes"),
    [
        (4, np.arange(0, 9.0)),
        (-120, np.arange(235, 245.0)),
        (0, np.arange(0, 360.0)),
        (180, np.arange(-180, 181.0)),
        (180, np.array([177, 178, 179, -180, -179, -178, -177.0])),
    ],
)
def test_degrees_are_projected_across_any_seam(tmp_path, longitude, longitudes):
    def east(degrees):
        return (degrees - longitude + 180) % 360 - 180

    latitudes = np.arange(55, 48.0, -1)
    axes = {"lat": (latitudes, {"units": "degrees_north"}), "lon": (longitudes, {})}
    values = 3 * latitudes[:, None] + east(longitudes)
    path = write_netcdf(tmp_path / "a.nc", axes, {"smoke": (("lat", "lon"), values, {})})
    sides, points = (-1e5, 1e5), (POINTS - [50, 30]) * 2000
    field = truth(path, sides, sides, local(longitude))
    lons, lats = pyproj.Proj(local(longitude))(*points.T, inverse=True)
    np.testing.assert_allclose(field.at(points, MOMENTS)[0], 3 * lats + east(lons), atol=1e-8)
    assert field.detail == pytest.approx(69_400 / 2, rel=0.05)
    with pytest.raises(InputError, match=r"in degrees, so .* needs georeference\.projection"):
        truth(path, sides, sides)


@pytest.mark.parametrize("kind", ["tif", "nc"])
@pytest.mark.parametrize(("crs", "longitude"), [("EPSG:32631", 5.9), ("EPSG:2285", -120.0)])
def test_another_projection_in_any_unit_is_reprojected(tmp_path, kind, crs, longitude):
    to_file = pyproj.Transformer.from_crs(local(longitude), crs, always_xy=True)
    x0, y0 = to_file.transform(0, 0)
    xs, ys = np.arange(-495, 500, 10.0), np.arange(495, -500, -10.0)
    values = saddle(0, ys[:, None], xs)
    values[:5] = np.nan
    if kind == "tif":
        path = write_geotiff(tmp_path / "a.tif", values[None], x0 - 500, y0 + 500, 10, crs)
    else:
        axes = {"y": (ys + y0, {}), "x": (xs + x0, {})}
        fields = {"smoke": (("y", "x"), values, {"grid_mapping": "crs"})}
        path = write_netcdf(tmp_path / "a.nc", axes, fields, crs=pyproj.CRS(crs).to_cf())
    x, y = to_file.transform(*POINTS.T)
    found = truth(path, projection=local(longitude)).at(POINTS, MOMENTS)[0]
    np.testing.assert_allclose(found, saddle(0, y - y0, x - x0), atol=1e-5)


def test_only_the_window_counts_towards_the_limit(tmp_path, monkeypatch):
    monkeypatch.setattr(raster, "MOST_VALUES", 3 * 3 * 4)
    path = smoke(tmp_path)
    assert_saddle(truth(path))
    with pytest.raises(InputError, match=r"5 × 3 cells in 3 frames .* limit is 36 values"):
        truth(path, x=(-10, 100))


def test_several_variables_are_named_but_not_the_bounds_of_cells(tmp_path):
    axes = {"y": (YS, {}), "x": (XS, {}), "side": ([0, 1], {})}
    fields = {name: (("y", "x"), cube()[0] * scale, {}) for name, scale in (("co", 2), ("no2", 1))}
    fields["x_bounds"] = ("x", "side"), np.zeros((6, 2)), {}
    path = write_netcdf(tmp_path / "a.nc", axes, fields)
    assert_saddle(truth(path, variable="no2"), np.zeros(200))
    with pytest.raises(InputError, match=r"has 2 variables; .*: co, no2$"):
        truth(path)
    with pytest.raises(InputError, match=r"has no variable o3; .*: co, no2$"):
        truth(path, variable="o3")
    with pytest.raises(InputError, match=r"\(x, side\) has coordinates for y"):
        truth(path, variable="x_bounds")


@pytest.mark.parametrize(
    ("axes", "keys", "message"),
    [
        ({"x": (XS[[0, 2, 1, 3, 4, 5]], {})}, {}, "x must rise or fall"),
        ({"time": ([0, 1, 1], DATES)}, {}, "time must rise or fall"),
        ({"x": (XS, {"units": "furlong"})}, {}, "x is in furlong"),
        ({"time": (TIMES, {"units": "months since 2020-01-01"})}, {}, "time is in months"),
        ({"time": (TIMES, {"units": "days since the flood"})}, {}, "cannot read the dates"),
        ({"time": (TIMES * 1e30, DATES)}, {}, "cannot read the dates"),
        ({"time": (TIMES, {"axis": "Y"})}, {}, "has 3 values along time"),
        ({}, {"start": 181}, "start must lie from 2024-05-01T12:00:00Z to 2024-05-01T12:03:00Z"),
        ({}, {"start": "nan"}, "start must lie from"),
        ({}, {"start": "noon"}, "start must be seconds or a date"),
        ({"time": (TIMES, {})}, {"start": "2024-05-01"}, "has no dates"),
    ],
)
def test_what_cannot_be_read_is_refused_with_its_cause(tmp_path, axes, keys, message):
    with pytest.raises(InputError, match=f"^simulation.raster: .*{message}"):
        truth(smoke(tmp_path, **axes), **keys)


def test_files_that_are_no_rasters_or_are_cut_short_are_refused(tmp_path):
    (tmp_path / "text.nc").write_text("x,y,value")
    os.mkfifo(tmp_path / "pipe")
    for name, message in [
        ("text.nc", "neither"),
        ("pipe", "neither"),
        ("no", "No such"),
        ("", "Is"),
    ]:
        assert not is_raster(tmp_path / name)
        with pytest.raises(InputError, match=message):
            truth(tmp_path / name)
    for write in (
        lambda: smoke(tmp_path),
        lambda: smoke(tmp_path, form="NETCDF3_CLASSIC"),
        lambda: write_geotiff(tmp_path / "a.tif", np.ones((1, 60, 100)), 0, 60, 1),
    ):
        path = write()
        path.write_bytes(path.read_bytes()[: path.stat().st_size // 2])
        with pytest.raises(InputError, match="damaged"):
            truth(path)


def test_a_missing_library_is_named(tmp_path, monkeypatch):
    path = smoke(tmp_path)
    monkeypatch.delitem(sys.modules, "cscp_ros.formats.rasters.netcdf", raising=False)
    monkeypatch.setitem(sys.modules, "netCDF4", None)
    with pytest.raises(InputError, match=r"needs netCDF4; pip install 'cscp_ros\[raster\]'"):
        truth(path)
