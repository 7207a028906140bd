"""The keys about logged readings. Those of the layout are flags of `fit` and `estimate` too."""

from dataclasses import dataclass

from cscp_ros.scenario.kinds import (
    FINITE,
    NOT_NEGATIVE,
    POINT,
    POSITIVE,
    TOPIC,
    File,
    ListOf,
    Number,
    OneOf,
    Text,
    pair,
)
from cscp_ros.scenario.limits import MOST_SENSORS
from cscp_ros.scenario.schema import REQUIRED, key, section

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
class KrigingKeys:
    """A Gaussian process, for estimates in place of the model under `field`, or beside it."""

    share: float = key(Number(0, 1), 1, "fraction", "Of the estimate. The rest is the basis's.")
    scale: str = key(OneOf("linear", "log"), "linear", "", "On which the threat is Gaussian.")
    unit: float = key(POSITIVE, REQUIRED, "threat", "The scale's unit. Below it a log is linear.")
    top: float | None = key(POSITIVE, None, "threat", "Above it a log scale is linear too.")
    level: float = key(FINITE, 0, "", "The field's mean on that scale, where `unit` is 0.")
    variance: float = key(POSITIVE, REQUIRED, "", "The field's variance on that scale.")
    nugget: float = key(NOT_NEGATIVE, 0, "", "The noise's variance on that scale.")
    length: float = key(POSITIVE, REQUIRED, "m", "The length of its Matérn covariance.")
    roughness: float = key(Number(0, 1), 0, "", "From Matérn 3/2 at 0 to Matérn 1/2 at 1.")
    stretch: list[float] = key(
        pair(Number(-5, 5), "[along x, along the diagonal]"),
        [0, 0],
        "",
        "The logarithms of how much the field is drawn out.",
    )
    memory: float | None = key(
        POSITIVE, None, "s", "The time that counts as one `length`. If absent, the field is still."
    )
    wind: list[float] = key(POINT, [0, 0], "m/s", "The velocity that carries it.")
    persistence: float = key(Number(0, 1), 0, "fraction", "Of the variance, which stands still.")
    pace: float = key(
        NOT_NEGATIVE, 0, "m/s", "In choosing the nearest readings, what a second counts for."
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
    kriging: KrigingKeys | None = section(KrigingKeys, optional=True)
