"""However a time is spread over columns, it is read rightly or a flag is named."""

import numpy as np
import pandas as pd
import pytest

from cscp_ros.core.errors import InputError
from support.logs import read

UTC = pd.date_range("2024-07-13 21:00", periods=30, freq="1h")
SECONDS = UTC.map(pd.Timestamp.timestamp).to_numpy()


def form(pattern, hours=0):
    return (UTC + pd.Timedelta(hours=hours)).strftime(pattern)


def log_with(tmp_path, columns, lon=-120.5, **flags):
    table = pd.DataFrame(columns).assign(lat=14.5, lon=lon)
    table.assign(value=range(len(table))).to_csv(tmp_path / "log.csv", index=False)
    return read(tmp_path / "log.csv", **flags)


DATE, CLOCK = "%Y-%m-%d", "%H:%M"
BOTH = {
    "Date Local": form(DATE, -8),
    "Time Local": form(CLOCK, -8),
    "Date GMT": form(DATE),
    "Time GMT": form(CLOCK),
}
LOCAL = {"date": form(DATE, -7), "time": form(CLOCK, -7)}
PARTS = {"year": UTC.year, "month": UTC.month, "day": UTC.day}
SPREAD = {
    "an hour": ({"Date": form(DATE), "Hour": UTC.hour}, {}),
    "an hour that is named": ({"Date": form(DATE), "HR": UTC.hour}, {"time": "hr"}),
    "a date that is named": ({"Day": form(DATE), "Hour": UTC.hour}, {"time": "Day"}),
    "hours to 24": ({"date": form(DATE, -1), "hour": (UTC.hour - 1) % 24 + 1}, {}),
    "hours under time": ({"date": form(DATE), "time": UTC.hour}, {}),
    "an hour and a minimum": ({"date": form(DATE), "hour": UTC.hour, "min": 3, "max": 9}, {}),
    "an hour and a minute": ({"date": form(DATE), "hour": UTC.hour, "minute": 0}, {}),
    "hhmm": ({"date": form(DATE), "time": form("%H%M")}, {}),
    "hhmm with no zeros": ({"date": form("%Y%m%d"), "time": 100 * UTC.hour}, {}),
    "hhmm under hour": ({"Date": form("%m/%d/%Y", -7), "Hour (PDT)": form("%H%M", -7)}, {}),
    "hhmmss": ({"date": form("%d.%m.%Y"), "time": form("%H%M%S")}, {}),
    "seconds of the day": ({"date": form(DATE), "time_s": 3600 * UTC.hour}, {}),
    "a spreadsheet's pair": ({"Date": SECONDS // 86400 + 25569, "Time": UTC.hour / 24}, {}),
    "twelve hours": ({"date": form(DATE), "time": form("%I:%M"), "half": form("%p")}, {}),
    "another language": ({"Päivä": form("%d.%m.%Y"), "Klo": form(CLOCK)}, {}),
    "a day of the year": ({"year": 2024, "doy": UTC.dayofyear, "hhmm": 100 * UTC.hour}, {}),
    "parts and a clock": (PARTS | {"time": form(CLOCK)}, {}),
    "parts and a named hour": (PARTS | {"hour": UTC.hour}, {"time": "hour"}),
    "a buoy's parts": ({"#YY": 2024, "MM": 7, "DD": UTC.day, "hh": UTC.hour, "mm": 0}, {}),
    "packed hours": ({"MESS_DATUM": form("%Y%m%d%H")}, {}),
    "a stamp in two": ({"sec": SECONDS.astype(int), "nanosec": 0}, {}),
    "a column of abbreviations": (LOCAL | {"tz": "PDT"}, {}),
    "a column of offsets": (LOCAL | {"offset": "-07:00"}, {}),
    "a column of zones": ({"time": form("%F %R", -7), "timezone": "America/Los_Angeles"}, {}),
    "a column of hours": (LOCAL | {"utc_offset": -7}, {"timezone": "utc_offset"}),
    "a zone after the clock": (LOCAL | {"time": form("%R -0700", -7)}, {}),
    "a zone in the header": ({"Date Time, GMT-07:00": form("%F %R", -7)}, {}),
    "UTC in the header": ({"Time (UTC)": form("%F %R")}, {"timezone": "Asia/Tokyo"}),
    "a zone before the year": ({"time": form("%a %b %d %T PDT %Y", -7)}, {}),
    "two pairs": (BOTH, {}),
    "two pairs, by GMT": (BOTH, {"time": "Time GMT"}),
    "two pairs, by local time": (BOTH, {"time": "Time Local", "timezone": "-08:00"}),
    "two pairs, one unmarked": (
        LOCAL | {"d_utc": form(DATE), "t_utc": form(CLOCK)},
        {"time": "t_utc"},
    ),
    "two columns by name": ({"a": form(DATE), "b": form("%H%M")}, {"time": "a,b"}),
    "Manila's PST": ({"time": form("%F %R PST", 8)}, {"timezone": "Asia/Manila"}),
    "PST all summer": ({"time": form("%F %R PST", -8)}, {"timezone": "America/Los_Angeles"}),
    "the year first": ({"time": form("%y/%m/%d %R")}, {"date_order": "ymd"}),
    "the year last": ({"time": form("%d/%m/%y %R")}, {}),
}


@pytest.mark.parametrize("name", SPREAD)
def test_a_time_is_read_whole(tmp_path, name):
    columns, flags = SPREAD[name]
    log = log_with(tmp_path, columns, **flags)
    assert log.dated and log.values.tolist() == [*range(30)]
    np.testing.assert_allclose(log.times, SECONDS, rtol=0, atol=1e-3)


@pytest.mark.parametrize(
    ("columns", "flag"),
    [
        ({"time": ["24/05/01", "24/05/02"]}, "--date-order ymd"),
        ({"time": ["24.05.01 10:00", "24.05.13 10:00"]}, "--date-order ymd"),
        ({"time": [45488.25, 45488.5]}, "--time-unit spreadsheet"),
        ({"date": "2024-07-14", "time": [900, 1200]}, "--time-unit hhmm"),
        ({"date": ["2024-07-14", "2024-07-15"], "time": [90, 1380]}, "--time-unit min"),
        (LOCAL | {"GMTOffset": -7}, "--timezone UTC or --timezone 'GMTOffset'"),
        ({"date_local": form(DATE), "time_utc": form(CLOCK)}, "different zones"),
    ],
)
def test_a_time_that_reads_two_ways_names_the_flag(tmp_path, columns, flag):
    with pytest.raises(InputError, match=flag):
        log_with(tmp_path, columns)


def test_an_abbreviation_that_does_not_suit_the_place_is_not_guessed(tmp_path):
    with pytest.raises(InputError, match=r"PST could be several.*--timezone"):
        log_with(tmp_path, {"time": form("%F %R PST")}, lon=121)


def test_a_column_that_bears_on_time_is_not_ignored_without_a_word(tmp_path):
    assert "not 'Date Local', 'Time Local'" in log_with(tmp_path, BOTH).notes[0]
    log = log_with(tmp_path, {"date": "2024-07-14", "time": np.arange(0, 300, 1.5)})
    assert not log.dated and "not 'date'" in log.notes[0]


@pytest.mark.parametrize("other", [{"count_time": 10}, {"HR": 55}, {"n": "a", "sunrise": "06:10"}])
def test_a_column_that_only_looks_like_a_time_of_day_is_not_joined(tmp_path, other):
    log = log_with(tmp_path, {"date": ["2024-07-14", "2024-07-15"], **other})
    assert not (log.times % 86400).any()


NIGHT = ["23:58:00", "23:59:30", "00:00:30", "00:02:00"]


@pytest.mark.parametrize("order", [[0, 1, 2, 3], [3, 2, 1, 0], [2, 0, 3, 1]])
@pytest.mark.parametrize("mark", [":", ""])
def test_clock_times_go_on_past_midnight(tmp_path, order, mark):
    log = log_with(tmp_path, {"time": [NIGHT[i].replace(":", mark) for i in order]})
    assert (log.times - log.times[0]).tolist() == [0, 90, 150, 240]
    assert "pass midnight" in log.notes[0]


def test_a_clock_that_starts_again_for_the_next_station_is_no_new_day(tmp_path):
    rows = [f"{hour}:00,{x},0,1" for x in (0, 1) for hour in range(24)]
    (tmp_path / "log.csv").write_text("\n".join(["time,x,y,value", *rows]))
    assert read(tmp_path / "log.csv").times.max() == 23 * 3600


def test_seconds_of_the_day_stay_seconds(tmp_path):
    log = log_with(tmp_path, {"time": np.arange(45_000, 45_200, 0.25)})
    assert not log.dated and log.times[0] == 45_000 and not log.notes


@pytest.mark.parametrize("footer", ["Total,3600,99,99,99", "Exported by hand"])
def test_a_footer_does_not_part_a_date_from_its_hour(tmp_path, footer):
    rows = [f"2024-07-14,{hour},0,0,1" for hour in range(1, 9)]
    (tmp_path / "log.csv").write_text("\n".join(["date,hour,x,y,value", *rows, footer]))
    assert np.diff(read(tmp_path / "log.csv").times).tolist() == [3600] * 7
