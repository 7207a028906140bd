"""Whatever is typed, the readers give a clean file's result or an ``InputError``."""

import datetime
from contextlib import suppress
from pathlib import Path

import numpy as np
import pandas as pd
from hypothesis import Phase, given, settings
from hypothesis import strategies as st

from cscp_ros.core.errors import InputError
from cscp_ros.formats.readings.header import read_table
from cscp_ros.formats.readings.numbers import parse_numbers
from cscp_ros.formats.readings.sources import Source
from cscp_ros.formats.readings.tabular import read_tabular
from cscp_ros.formats.readings.times import Calendar
from cscp_ros.scenario.log_keys import LayoutKeys
from cscp_ros.scenario.schema import Section

# A failure is not shrunk, which would take minutes.
SEEDED = settings(derandomize=True, deadline=None, max_examples=60, phases=[Phase.generate])
LAYOUT = Section(LayoutKeys).parse({}, "", Path())
FORMS = ["%F %T", "%FT%TZ", "%d/%m/%Y %T", "%m/%d/%Y %I:%M:%S %p", "%d.%m.%Y %T", "%y/%m/%d %T"]
FORMS += ["%d %b %Y %T", "%Y%m%d%H%M%S", "%Y/%m/%d %T", "%y-%m-%d %T", "%B %d, %Y %T"]
SPLIT = [
    {"time": "%FT%TZ"},
    {"Date": "%F", "Time": "%T"},
    {"date": "%Y%m%d", "time": "%H%M%S"},
    {"DATE": "%d %b %Y", "HOUR": "%H", "MINUTE": "%M", "SECOND": "%S"},
    {"year": "%Y", "month": "%m", "day": "%d", "time": "%T"},
]
PIECES = [
    "1",
    "0",
    "24",
    "2024",
    "05",
    "99",
    "45488.25",
    "1e400",
    "-",
    "/",
    ".",
    ",",
    ":",
    " ",
    "T",
]
PIECES += ["PST", "Z", "+", "PM", "May", "°", "N", "nan", "(", ")", "'", "²", "٣", "2024-05-01"]
JUNK = st.lists(st.sampled_from(PIECES), max_size=6).map("".join) | st.text(max_size=8)
NAMES = ["time", "date", "hour", "year", "month", "day", "tz", "utc_offset", "unit", "station", ""]


@st.composite
def moments(draw):
    """A few days of a log."""
    first = draw(st.datetimes(datetime.datetime(1995, 1, 1), datetime.datetime(2031, 1, 1)))
    steps = draw(st.lists(st.integers(1, 100_000), min_size=1, max_size=6))
    return pd.Timestamp(first).floor("s") + pd.to_timedelta(np.cumsum(steps), unit="s")


def seconds(dates):
    return [each.timestamp() for each in dates]


def log_of(text, encoding="utf-8"):
    source = Source(Path("log.csv"), text.encode(encoding, errors="replace"))
    return read_tabular(read_table(source, LAYOUT, "time"), None, False).cleaned([])


@SEEDED
@given(moments(), st.sampled_from(FORMS))
def test_dates_are_read_rightly_or_a_flag_is_named(dates, form):
    try:
        times = Calendar().parse(pd.Series(dates.strftime(form)))
    except InputError as error:
        assert "--date-order" in str(error)
    else:
        assert times.dated and times.seconds.tolist() == seconds(dates)


@SEEDED
@given(st.lists(JUNK, min_size=1, max_size=4), st.sampled_from([None, "Europe/Paris"]))
def test_no_text_crashes_the_reader_of_times(cells, zone):
    with suppress(InputError):
        times = Calendar(zone).parse(pd.Series(cells)).seconds
        assert len(times) == len(cells) and not np.isinf(times).any()


@SEEDED
@given(st.integers(-(10**12), 10**12), st.integers(0, 6), st.sampled_from([",.", ".,", " ,", "'."]))
def test_a_number_is_read_with_any_grouping(digits, decimals, marks):
    number = digits / 10**decimals
    text = f"{number:,.{decimals}f}".translate(str.maketrans(",.", marks))
    assert parse_numbers(pd.Series([text]), marks[1]).tolist() == [number]


@SEEDED
@given(JUNK, st.sampled_from([None, ".", ","]), st.booleans())
def test_no_text_crashes_the_reader_of_numbers(text, mark, angles):
    with suppress(InputError):
        assert parse_numbers(pd.Series([text]), mark, angles).shape == (1,)


@SEEDED
@given(moments(), st.data())
def test_a_table_reads_the_same_however_it_is_saved(dates, data):
    def one_of(*choices):
        return data.draw(st.sampled_from(choices))

    cents = st.lists(st.integers(0, 80_000), min_size=len(dates), max_size=len(dates))
    numbers = {name: np.array(data.draw(cents)) / 100 for name in ("x", "y", "value")}
    table = pd.DataFrame({name: dates.strftime(form) for name, form in one_of(*SPLIT).items()})
    table = table.assign(**numbers)
    table = table[data.draw(st.permutations(table.columns.tolist()))]
    delimiter, mark = one_of(",.", ";,", "\t.", "\t,", "|.")
    text = table.to_csv(index=False, sep=delimiter, decimal=mark, quoting=one_of(0, 1))
    text = one_of("", "Survey of the yard\n\n") + text + one_of("", delimiter * 3 + "\n")
    text = text.replace("\n", one_of("\n", "\r\n"))
    try:
        log = log_of(text, one_of("utf-8-sig", "utf-16", "cp1252"))
    except InputError as error:
        assert "--time-unit hhmmss" in str(error)
        return
    assert log.times.tolist() == seconds(dates) and not log.notes
    assert np.column_stack([log.positions, log.values]).T.tolist() == [*map(list, numbers.values())]


@SEEDED
@given(st.lists(st.sampled_from(NAMES), max_size=3), st.data())
def test_no_table_crashes_the_reader(names, data):
    row = st.lists(JUNK | st.sampled_from(PIECES), min_size=len(names), max_size=len(names))
    rows = data.draw(st.lists(row, min_size=1, max_size=4))
    with suppress(InputError):
        log = log_of(pd.DataFrame(rows, columns=names).assign(x=1, y=2, value=3).to_csv())
        assert log.known.all() and (log.values == 3).all()
