"""Tables as people have them give the same readings as a clean one, or a message."""

import numpy as np
import pandas as pd
import pytest

from cscp_ros.core.errors import InputError
from support import shared
from support.logs import read

TIMES = pd.to_datetime(["2024-07-12 22:10", "2024-07-13 06:20", "2024-07-14 13:30"])
STATIONS = {"Évry": (48.625, 2.441), "Brest": (48.39, -4.486)}
TABLE = pd.DataFrame(
    [(time, name, *place) for time in TIMES for name, place in STATIONS.items()],
    columns=["time", "station", "lat", "lon"],
).assign(value=[1234.5, 7.25, 0, 1.125, 12, -3.5])
CLEAN = TABLE.to_csv(index=False, lineterminator="\n")
EXPECTED = sorted([row.time.timestamp(), row.lon, row.lat, row.value] for row in TABLE.itertuples())


def rows(log):
    return np.array(sorted(np.column_stack([log.times, log.positions, log.values]).tolist()))


def written(tmp_path, content, name="log.csv"):
    (tmp_path / name).write_bytes(content if isinstance(content, bytes) else content.encode())
    return tmp_path / name


def with_times(times, name="time"):
    return TABLE.assign(time=times).rename(columns={"time": name}).to_csv(index=False)


def dates(form, hours=0):
    return with_times((TABLE.time + pd.Timedelta(hours=hours)).dt.strftime(form))


SECONDS = TABLE.time.map(pd.Timestamp.timestamp)
SEMICOLONS = TABLE.to_csv(index=False, sep=";", decimal=",")
VARIANTS = {
    **{name: CLEAN.encode(name) for name in ("utf-8-sig", "utf-16", "utf-16-be", "cp1252")},
    "cp1251": CLEAN.replace("Évry", "Новосибирск").encode("cp1251"),
    "tabs": TABLE.to_csv(index=False, sep="\t"),
    "semicolons and decimal commas": SEMICOLONS,
    "a declared delimiter": "sep=;\n" + SEMICOLONS,
    "thousands": SEMICOLONS.replace("1234,5", "1.234,5"),
    "thousands apart": SEMICOLONS.replace("1234,5", "1\u202f234,5"),
    "quoted thousands": CLEAN.replace("1234.5", '"1,234.5"'),
    "title rows": "Smoke by time and station\nExported, by hand\n\n" + CLEAN,
    "empty rows": CLEAN.replace("\n", "\r\n,,,,\r\n\r\n"),
    "old line ends": CLEAN.replace("\n", "\r"),
    "spaces": CLEAN.replace(",", " ,\xa0"),
    "zeros": CLEAN.replace("Brest", "Brest\0") + "\0" * 500,
    "other names": CLEAN.replace(CLEAN.split()[0], "Time (UTC),SiteID,LATITUDE,Lng,PM2.5 µg/m³"),
    "an index column": TABLE.to_csv(),
    "another order": TABLE.iloc[::-1, ::-1].to_csv(index=False),
    "a typographic minus": CLEAN.replace(",-", ",−"),
    "a minus behind": CLEAN.replace("-4.486", "4.486-"),
    "a minus as brackets": CLEAN.replace("-4.486", "(4.486)"),
    "full-width digits": CLEAN.replace("48.39", "４８．３９"),
    "compass points": CLEAN.replace("-4.486", "4.486°W").replace("48.625", "48°37′30″N"),
    "day first": dates("%d/%m/%Y %H:%M"),
    "month first": dates("%m/%d/%y %I:%M %p"),
    "dots": dates("%d.%m.%Y %H:%M:%S"),
    "month names": dates("%d %b %Y %H:%M"),
    "packed": dates("%Y%m%d%H%M"),
    "an offset": dates("%Y-%m-%dT%H:%M:%S+05:30", 5.5),
    "an offset from UTC": dates("%Y-%m-%d %H:%M UTC-8", -8),
    "a zone's name": dates("%Y-%m-%d %H:%M PDT", -7),
    "date and time apart": dates("%Y-%m-%d,%H:%M").replace('"', "").replace("time", "date,time"),
    "year, month and day": dates("%Y,%m,%d,%H,%M")
    .replace('"', "")
    .replace("time", "year,month,day,hour,minute"),
    "epoch seconds": with_times(SECONDS),
    "epoch milliseconds": with_times((SECONDS * 1000).astype(int)),
    "epoch nanoseconds": with_times(SECONDS.astype(int) * 10**9, "stamp"),
    "spreadsheet days": with_times((SECONDS / 86400 + 25569).round(6)),
}


@pytest.mark.parametrize("variant", VARIANTS)
def test_a_variant_reads_as_the_clean_file(tmp_path, variant):
    log = read(written(tmp_path, VARIANTS[variant]))
    np.testing.assert_allclose(rows(log), EXPECTED, rtol=0, atol=1e-6)
    assert log.dated and log.geographic and not log.notes


def test_a_workbook_reads_as_the_clean_file_past_a_sheet_of_notes(tmp_path):
    with pd.ExcelWriter(tmp_path / "log.xlsx") as book:
        pd.DataFrame({"About": ["made up"]}).to_excel(book, sheet_name="notes")
        TABLE.to_excel(book, sheet_name="data", startrow=3, startcol=1, index=False)
    np.testing.assert_array_equal(rows(read(tmp_path / "log.xlsx")), EXPECTED)


@pytest.mark.parametrize("wide", [True, False])
def test_positions_can_come_from_a_table_of_stations(tmp_path, wide):
    table = TABLE.pivot(index="time", columns="station", values="value").assign(Lost=1)
    text = table.to_csv() if wide else TABLE.drop(columns=["lat", "lon"]).to_csv(index=False)
    written(tmp_path, "Site,Lat,Lon\nbrest ,48.39,-4.486\nÉVRY,48.625,2.441\n", "sites.csv")
    log = read(written(tmp_path, text), stations="sites.csv")
    np.testing.assert_array_equal(rows(log), EXPECTED)
    assert ("1 columns of no station (lost)" in "".join(log.notes)) == wide


AMBIGUOUS = {
    "--date-order": (
        CLEAN.replace("2024-07-1", "07/0").replace(" ", "/2024 "),
        {"date_order": "mdy"},
    ),
    "--lat 'lon' --lon 'lat'": ("time,lat,lon,value\n0,-120,38,1\n", {"lat": "lon", "lon": "lat"}),
    "--x 'lon' --y 'lat'": ("time,lat,lon,value\n0,500,400,1\n", {"x": "lon", "y": "lat"}),
    "--decimal": ('time,x,y,value\n0,1,2,"1,234"\n', {"decimal": "comma"}),
    "--value": ("time,x,y,ozone,soot\n0,1,2,3,4\n", {"value": "Soot"}),
    "--time": ("start_time,end_time,x,y,value\n0,9,1,2,3\n", {"time": "end_time"}),
    "--timezone": (dates("%Y-%m-%d %H:%M CST"), {"timezone": "Asia/Shanghai"}),
}


@pytest.mark.parametrize("flag", AMBIGUOUS)
def test_an_ambiguity_names_the_flag_that_settles_it(tmp_path, flag):
    text, flags = AMBIGUOUS[flag]
    with pytest.raises(InputError, match=flag):
        read(written(tmp_path, text))
    assert len(read(tmp_path / "log.csv", **flags).values) == text.count("\n") - 1


@pytest.mark.parametrize("cell", ["1.125", "1,125"])
def test_between_semicolons_a_lone_mark_is_the_decimal_one(tmp_path, cell):
    assert read(written(tmp_path, f"time;x;y;value\n0;1;2;{cell}\n")).values.tolist() == [1.125]


def test_everything_left_out_is_counted(tmp_path):
    cells = ["1", "", "NA", "-9999", "error", "-1", "2", "3", "4"]
    text = "".join(f"{time},1,2,{cell}\n" for time, cell in enumerate(cells))
    log = read(written(tmp_path, f"time,x,y,value\n{text},1,2,5\n9,,2,6\n"), missing=[-1])
    assert log.values.tolist() == [1, 2, 3, 4]
    assert [note.removeprefix("log.csv: left out ") for note in log.notes] == [
        "1 whose value is not a number, such as 'error' on line 6",
        "2 with a blank or NA value",
        "2 with a fill value (-9999, -1)",
        "1 with no time",
        "1 with no position",
    ]


@pytest.mark.parametrize(("step", "kept"), [(1, False), (40, True)])
def test_999_is_a_fill_value_only_far_from_all_other_readings(tmp_path, step, kept):
    text = "".join(f"{time},1,2,{time * step}\n" for time in range(30))
    assert (999 in read(written(tmp_path, f"t,x,y,value\n{text}30,1,2,999\n")).values) == kept


def test_the_hour_that_clocks_repeat_is_read_in_its_order(tmp_path):
    text = "".join(f"2024-11-03 0{hour}:30,1,2,{i}\n" for i, hour in enumerate((0, 1, 1, 2)))
    log = read(written(tmp_path, "time,x,y,value\n" + text), timezone="America/Chicago")
    assert np.diff(log.times).tolist() == [3600] * 3
    assert log.times[0] == pd.Timestamp("2024-11-03T05:30Z").timestamp()


@pytest.mark.parametrize(("name", "seconds"), [("t", 2), ("time_ms", 0.002), ("Time (h)", 7200)])
def test_plain_times_are_in_the_unit_that_their_column_names(tmp_path, name, seconds):
    log = read(written(tmp_path, f"{name},x,y,value\n2,1,2,3\n"))
    assert log.times.tolist() == [seconds] and not log.dated


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        ("", "empty"),
        ("time,x,y,value\n", "no rows"),
        ("time,x,y,value\n0,1,2,NA\n", "no usable reading"),
        ("time,x,y,value\nsoon,1,2,3\n", "line 2: 'soon' is not a time"),
        ('time,x,y,value\n0,1,2,"3\n1,1,2,4\n', "quote"),
        ("time,A,B\n0,1,2\n", "--stations"),
        (b"PK\x03\x04 cut off", "not a readable xlsx"),
        (bytes(range(256)) * 3 + b"!", "neither text nor"),
    ],
)
def test_a_broken_file_gets_its_cause(tmp_path, content, cause):
    with pytest.raises(InputError, match=cause):
        read(written(tmp_path, content))


def test_the_harvey_workbooks_as_published_sum_to_the_csv():
    flags = {"time": "End time", "timezone": "America/Chicago"}
    sites = str(shared("data/harvey_rain/Site Locations.xlsx"))
    inches = read(shared("data/harvey_rain/Rain Gauge data.xlsx"), stations=sites, **flags)
    quarters = np.ceil(inches.times / 900) * 900
    sums = pd.Series(25.4 * inches.values).groupby([quarters, *inches.positions.T]).sum()
    csv = rows(read(shared("data/harvey_rain/rain_15min.csv")))
    np.testing.assert_allclose(sums.reset_index().to_numpy(), csv, rtol=0, atol=1e-5)
    assert len(inches.notes) == 1 and "not 'Begin time'" in inches.notes[0]
