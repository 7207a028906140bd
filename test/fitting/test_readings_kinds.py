"""Containers, mixed quantities, missing headers and the like, after files that went wrong."""

import bz2
import gzip
import json
import lzma
import shutil
import tarfile
import tracemalloc
import zipfile

import numpy as np
import pandas as pd
import pytest

from cscp_ros.core.errors import InputError
from cscp_ros.formats.readings import raster, sources
from cscp_ros.formats.readings.times import iso_date
from support import ROOT
from support.logs import cscp, read

CASES = ROOT / "test/samples/readings"
PLAIN = CASES / "other-containers/log.csv"


def table_of(log):
    return np.column_stack([log.times, log.positions, log.values])


def from_text(tmp_path, text, **flags):
    (tmp_path / "log.csv").write_text(text)
    return read(tmp_path / "log.csv", **flags)


@pytest.mark.parametrize(
    ("name", "flags", "count", "span"),
    [
        ("log.csv", {}, 288, ("2024-07-14T01:00:00Z", "2024-07-16T00:00:00Z")),
        ("log.csv", {"time": "HOUR"}, 288, ("2024-07-14T01:00:00Z", "2024-07-16T00:00:00Z")),
        ("hhmm.csv", {}, 96, ("2024-07-14T00:00:00Z", "2024-07-15T21:00:00Z")),
    ],
)
def test_a_date_goes_with_its_hour(name, flags, count, span):
    log = read(CASES / "date-and-hour" / name, **flags)
    assert len(log.values) == count and tuple(map(iso_date, log.times[[0, -1]])) == span


def test_several_quantities_are_refused_until_one_is_picked():
    path = CASES / "mixed-parameters/log.csv"
    with pytest.raises(InputError, match=r"'parameter'.*pm25, co, o3.*--where parameter=pm25"):
        read(path)
    values = read(path, where=["parameter=PM25"]).values
    assert len(values) == 48 and values.mean() == pytest.approx(27.55, abs=0.005)
    assert len(read(path, where=["parameter=pm25", "parameter=co"]).values) == 96
    with pytest.raises(InputError, match="no parameter is 'no2'; it has pm25, co, o3"):
        read(path, where=["parameter=no2"])


@pytest.mark.parametrize("name", ["ParameterName", "what", "sensor"])
def test_quantities_are_told_under_any_name(tmp_path, name):
    table = pd.read_csv(CASES / "mixed-parameters/log.csv").drop(columns=["unit", "station"])
    with pytest.raises(InputError, match=f"--where {name}=pm25"):
        from_text(tmp_path, table.rename(columns={"parameter": name}).to_csv(index=False))


def test_two_units_are_refused_but_not_two_spellings_or_two_like_sensors(tmp_path):
    text = "time,x,y,value,units\n0,0,0,1,µg/m³\n0,1,0,2,{}\n"
    assert len(from_text(tmp_path, text.format("UG/M3")).values) == 2
    with pytest.raises(InputError, match="several units: µg/m³, ppm"):
        from_text(tmp_path, text.format("ppm"))
    twins = pd.concat([pd.read_csv(PLAIN).assign(channel=each) for each in "AB"])
    assert len(from_text(tmp_path, twins.to_csv(index=False)).values) == 192


def test_station_names_may_carry_units(tmp_path):
    (tmp_path / "sites.csv").write_text("site,x,y\nS1,0,1\nS10,0,2\nOld Mill,0,3\n")
    text = "time,S1 (ppm),S10 [ppm],Old Mill_ppm\n0,1,2,3\n"
    log = from_text(tmp_path, text, stations="sites.csv")
    assert log.values.tolist() == log.positions[:, 1].tolist() == [1, 2, 3]
    log = from_text(tmp_path, "time,S1,S1_flag\n0,1,7\n", stations="sites.csv")
    assert log.values.tolist() == [1] and "s1_flag" in log.notes[0]
    text = "time,S1 (ppm),S10 (ppm),S1 (°C),S10 (°C)\n0,1,2,30,40\n"
    with pytest.raises(InputError, match=r"ppm, °c; pick one with --value"):
        from_text(tmp_path, text, stations="sites.csv")
    assert from_text(tmp_path, text, stations="sites.csv", value="ppm").values.tolist() == [1, 2]


def test_degrees_under_x_and_y_are_not_taken_for_metres(capsys):
    path = CASES / "degrees-in-x-y/log.csv"
    assert cscp("fit", path, "--dry-run") == 2
    assert "--lon 'x' --lat 'y'" in capsys.readouterr().err
    assert cscp("fit", path, "--dry-run", "--lat", "y", "--lon", "x") == 0
    assert cscp("fit", path, "--dry-run", "--x", "x", "--y", "y") == 0


def test_a_survey_needs_no_time():
    log = read(CASES / "no-time-column/survey.csv")
    assert len(log.values) == 30 and not log.times.any() and "still" in log.notes[0]


def test_a_safecast_log_is_read_without_its_void_sentences(tmp_path):
    path = CASES / "headerless-nmea-log/drive.log"
    log = read(path)
    assert len(log.values) == 36 and log.values[0] == 30 and not log.notes
    np.testing.assert_allclose(log.positions[0], [-0.733333, 44.2], atol=1e-6)
    void = path.read_text().replace(",A,8", ",V,8", 2) + "$BNRDD,0001,2024-07-14T07:0"
    assert len(from_text(tmp_path, void).values) == 34


def test_a_file_with_no_header_says_so_and_takes_columns_by_number(tmp_path):
    text = "# logger 7\n" + PLAIN.read_text().partition("\n")[2]
    with pytest.raises(InputError, match=r"no header.*by number.*2: S1, 3: 44.203"):
        from_text(tmp_path, text)
    log = from_text(tmp_path, text, time="1", lat="3", lon="4", value="5")
    np.testing.assert_array_equal(table_of(log), table_of(read(PLAIN)))


def test_a_hemisphere_in_its_own_column_counts(tmp_path):
    log = from_text(tmp_path, "time,lat,NS,lon,EW,value\n0,33.5,S,70.25,W,1\n")
    assert log.positions.tolist() == [[-70.25, -33.5]]


def test_a_message_lists_the_columns_of_numbers_and_says_if_there_are_more(tmp_path):
    with pytest.raises(InputError, match=r"numbers, aux0, .*aux9, dose_uSvph; name it"):
        read(CASES / "column-list-cut/log.csv")
    header = ",".join(f"c{i}" for i in range(40))
    with pytest.raises(InputError, match="c29 and 10 more"):
        from_text(tmp_path, f"time,x,y,{header}\n0,0,0{',1' * 40}\n")


@pytest.mark.parametrize("label", ["Total", "Average", ""])
def test_a_row_of_totals_is_no_reading(tmp_path, label):
    table = pd.read_csv(PLAIN).drop(columns=["station", "time"])
    sums = ",".join(map(str, table.sum()))
    text = table.assign(note="").to_csv(index=False) + f"{sums},{label}\n"
    log = from_text(tmp_path, text)
    assert len(log.values) == 96 and "1 rows of totals" in log.notes[-1]


@pytest.mark.parametrize("name", ["log.csv.gz", "log.zip", "days"])
def test_a_container_reads_as_the_plain_file(name):
    log = read(PLAIN.with_name(name))
    np.testing.assert_array_equal(table_of(log), table_of(read(PLAIN)))
    assert not log.notes


@pytest.mark.parametrize("pack", [bz2.compress, lzma.compress, "w", "w:gz"])
def test_other_archives_do_too(tmp_path, pack):
    if callable(pack):
        (tmp_path / "packed").write_bytes(pack(PLAIN.read_bytes()))
    else:
        with tarfile.open(tmp_path / "packed", pack) as archive:
            archive.add(PLAIN.with_name("days"), "days")
    np.testing.assert_array_equal(table_of(read(tmp_path / "packed")), table_of(read(PLAIN)))


def test_the_files_of_a_folder_settle_each_others_dates_and_must_agree(tmp_path):
    (tmp_path / "a.csv").write_text("date,x,y,no2\n05/01/2024,0,0,1\n")
    (tmp_path / "b.csv").write_text("date,x,y,no2\n05/13/2024,0,0,2\n05/14/2024,0,0,oops\n")
    (tmp_path / "README.txt").write_text("About")
    log = read(tmp_path)
    assert iso_date(log.times[0]) == "2024-05-01T00:00:00Z"
    assert "README.txt" in log.notes[0] and "line 3 of b.csv" in log.notes[1]
    (tmp_path / "c.csv").write_text("date,x,y,o3\n05/13/2024,0,0,2\n")
    with pytest.raises(InputError, match=r"readings of 'no2', but .*c.csv has readings of 'o3'"):
        read(tmp_path)


def test_geojson_gives_its_points(tmp_path):
    path = PLAIN.with_name("log.geojson")
    log = read(path)
    assert len(log.values) == 24 and log.geographic
    assert set(map(tuple, table_of(log))) <= set(map(tuple, table_of(read(PLAIN))))
    document = json.loads(path.read_text())
    lines = "\n".join(map(json.dumps, document["features"]))
    np.testing.assert_array_equal(table_of(from_text(tmp_path, lines)), table_of(log))
    document["features"][3]["geometry"]["type"] = "Polygon"
    with pytest.raises(InputError, match="has a Polygon"):
        from_text(tmp_path, json.dumps(document))


def test_a_rasters_cells_are_readings_and_a_large_one_is_thinned(tmp_path, monkeypatch):
    import netCDF4

    path = PLAIN.with_name("grid.nc")
    with netCDF4.Dataset(path) as file:
        cells = np.sort(file["rain"][:].ravel())
    (tmp_path / "grid.nc.gz").write_bytes(gzip.compress(path.read_bytes()))
    for each in (path, tmp_path / "grid.nc.gz"):
        np.testing.assert_allclose(np.sort(read(each).values), cells)
    monkeypatch.setattr(raster, "MOST_READINGS", len(cells) // 2)
    log = read(path)
    assert len(log.values) <= len(cells) // 2 and "one in 2 of its rows" in log.notes[0]


@pytest.mark.parametrize("kind", ["gz", "zip", "nested"])
def test_a_small_archive_that_unpacks_hugely_is_refused_unread(tmp_path, monkeypatch, kind):
    piece, path = b"0,0,0,0\n" * 2**17, tmp_path / "bomb"
    if kind == "gz":
        path.write_bytes(gzip.compress(piece) * 4000)
    else:
        with zipfile.ZipFile(path, "w", zipfile.ZIP_DEFLATED) as archive:
            for number in range(20):
                packed = gzip.compress(piece) if kind == "nested" else piece
                archive.writestr(f"{number}.csv", packed)
    monkeypatch.setattr(sources, "MOST_BYTES", 2**23)
    tracemalloc.start()
    with pytest.raises(InputError, match="limit of 8 MB"):
        read(path)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < 2**25


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        (gzip.compress(PLAIN.read_bytes())[:200], "cut off"),
        (b"PAR1" + bytes(50), "a Parquet file"),
        (b'<?xml version="1.0"?><kml/>', "KML"),
        (b'{"type": "FeatureCollection", "features": [{', "neither valid GeoJSON"),
    ],
    ids=["gz", "parquet", "kml", "json"],
)
def test_what_cannot_be_read_is_named(tmp_path, content, cause):
    (tmp_path / "log").write_bytes(content)
    with pytest.raises(InputError, match=cause):
        read(tmp_path / "log")


def test_a_humble_bag_takes_its_own_types_from_msg_files(tmp_path):
    flags = {"reading_topic": ["/gas"], "value": "ppm"}
    log = read(CASES / "humble-bag-own-type/bag", **flags)
    assert (
        len(log.values) == 60 and log.values.mean().round(1) == 14.5 and "Gas.msg" in log.notes[0]
    )
    bag = shutil.copytree(CASES / "humble-bag-own-type/bag", tmp_path / "far/away")
    with pytest.raises(InputError, match=r"site_msgs/msg/Gas; give Gas\.msg.*--definitions"):
        read(bag, **flags)
    (tmp_path / "Gas.msg").write_text("std_msgs/Header header\nLevel level\n")
    (tmp_path / "Level.msg").write_text("float64 ppm\n")
    nested = read(bag, reading_topic=["/gas"], definitions="../Gas.msg")
    assert nested.values.tolist() == log.values.tolist()
    (tmp_path / "Level.msg").write_text("float32 ppm\n")
    with pytest.raises(InputError, match="do not fit"):
        read(bag, reading_topic=["/gas"], definitions="..")


@pytest.mark.parametrize("fields", [{}, {"lat": "lat", "lon": "lon"}])
def test_a_bags_positions_may_lie_in_named_fields(fields):
    flags = {"pose_topic": ["/fix"], "reading_topic": ["/gas"], "value": "ppm"}
    log = read(CASES / "bag-own-gps-type/bag", **flags, **fields)
    metres = np.ptp(log.positions, axis=0) * [79_900, 111_100]
    assert len(log.values) == 60 and log.geographic
    np.testing.assert_allclose(metres, [80, 100], rtol=0.01)


def test_a_dry_run_shows_each_column_and_writes_nothing(tmp_path, capsys):
    days = sorted(PLAIN.with_name("days").iterdir())
    assert cscp("fit", *days, "--dry-run", "--output", tmp_path / "s.yaml") == 0
    assert "96 readings" in capsys.readouterr().out and not [*tmp_path.iterdir()]
    assert cscp("fit", CASES / "date-and-hour/log.csv", "--dry-run") == 0
    lines = [line.split() for line in capsys.readouterr().out.splitlines()]
    assert ["HOUR", "time:", "hour", "1", "1", "1"] in lines
    assert ["2024-07-14T01:00:00Z", "-0.745", "44.203", "19.7"] in lines
    assert cscp("fit", PLAIN) == 2 and "--output is needed" in capsys.readouterr().err
