"""The keys about logged readings. Those of the layout are flags of `fit` and `estimate` too."""

from dataclasses import dataclass

from cscp_ros.scenario.kinds import FINITE, POSITIVE, TOPIC, File, ListOf, OneOf, Text
from cscp_ros.scenario.limits import MOST_SENSORS
from cscp_ros.scenario.schema import REQUIRED, key

_COLUMN = Text("a column's name")
_TOPICS = ListOf(TOPIC, "a list of topics", 0, MOST_SENSORS)


@dataclass(frozen=True)
class LayoutKeys:
    """What a file of readings does not say about itself."""

    time: str | None = key(
        _COLUMN, None, "", "The column of dates, or of seconds; or several, as date,hour."
    )
    station: str | None = key(_COLUMN, None, "", "The column of station names.")
    lat: str | None = key(_COLUMN, None, "", "The column of latitudes, in degrees.")
    lon: str | None = key(_COLUMN, None, "", "The column of longitudes, in degrees.")
    x: str | None = key(_COLUMN, None, "", "The column of x, in metres.")
    y: str | None = key(_COLUMN, None, "", "The column of y, in metres.")
    value: str | None = key(
        _COLUMN, None, "", "The column of readings, or a bag's field, or a raster's variable."
    )
    stations: str | None = key(File(), None, "", "A second table, of stations and positions.")
    sheet: str | None = key(Text(), None, "", "The workbook's sheet that holds the readings.")
    timezone: str | None = key(
        Text(), None, "", "Of times that name none, as America/Chicago or +02:00. UTC if absent."
    )
    date_order: str | None = key(
        OneOf("dmy", "mdy", "ymd"), None, "", "Of day, month and year in dates like 01/02/2024."
    )
    time_unit: str | None = key(
        OneOf("s", "ms", "us", "ns", "min", "h", "days", "hhmm", "hhmmss", "spreadsheet"),
        None,
        "",
        "Of times that are bare numbers, if the column's name and its cells leave it open.",
    )
    decimal: str | None = key(
        OneOf("point", "comma"), None, "", "The decimal mark, where 1,234 could be read both ways."
    )
    missing: list[float] = key(
        ListOf(FINITE, "a list of numbers", 0), [], "", "Further values that stand for no reading."
    )
    where: list[str] = key(
        ListOf(Text("COLUMN=VALUE", r"[^=\x00-\x1f]{1,200}=[^\x00-\x1f]{0,200}"), "a list", 0, 100),
        [],
        "",
        "Only the rows with this, as parameter=pm25.",
    )
    pose_topic: list[str] = key(_TOPICS, [], "", "In a bag, each vehicle's poses or GPS fixes.")
    reading_topic: list[str] = key(_TOPICS, [], "", "In a bag, each vehicle's readings.")
    definitions: str | None = key(
        File(), None, "", "A .msg file, or a folder of them, for types that a bag does not define."
    )


@dataclass(frozen=True)
class LogKeys(LayoutKeys):
    """Logged readings as the truth, in place of the model. Sensors keep to the stations."""

    file: str = key(File(), REQUIRED, "", "The readings, in any form that `cscp fit` takes.")
    start: str | None = key(
        Text("a date or a number of seconds"),
        None,
        "",
        "The time in the log at which the mission begins. Its first if absent.",
    )


@dataclass(frozen=True)
class GeoreferenceKeys:
    """Where and when on Earth the scenario's metres and seconds are."""

    projection: str | None = key(
        Text("a PROJ string, or a code such as EPSG:32610"),
        None,
        "",
        "The map projection that gives x and y.",
    )
    time_origin: str | None = key(
        Text("a date such as 2024-05-01T12:00:00Z"), None, "", "The moment of time 0."
    )


@dataclass(frozen=True)
class EstimateKeys:
    """What `cscp estimate` knows of the readings beyond the Gaussian model. Missions ignore it."""

    least: float | None = key(FINITE, None, "threat", "Estimates stay above this, as rain does 0.")
    levels: list[float] = key(
        ListOf(FINITE, "a list of numbers", 0, 100), [], "threat", "Estimates, in rising order."
    )
    spreads: list[float] = key(
        ListOf(POSITIVE, "a list of numbers above 0", 0, 100),
        [],
        "",
        "The factor on the standard deviation at each of `levels`; linear in between.",
    )
