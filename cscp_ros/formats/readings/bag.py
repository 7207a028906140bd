"""Readings from a rosbag, each placed where its vehicle was at that moment."""

from collections import defaultdict
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np

from cscp_ros.core.arrays import Floats
from cscp_ros.core.errors import InputError
from cscp_ros.formats.bag.storage import Recorded, read_messages, topics_of
from cscp_ros.formats.message_fields import number_fields, number_in, pose_of
from cscp_ros.formats.readings.log import Column, Log
from cscp_ros.formats.readings.names import listed, usual
from cscp_ros.formats.readings.times import LEAST_EPOCH
from cscp_ros.scenario.log_keys import LayoutKeys

FIX = "NavSatFix"
POSE_TYPES = ("PoseStamped", "Odometry", "PoseWithCovarianceStamped", FIX)
# The usual types of a reading, and the field that holds it.
READING_FIELDS = {
    **dict.fromkeys(("Float32", "Float64", "Int16", "Int32", "UInt16", "UInt32"), "data"),
    "Temperature": "temperature",
    "RelativeHumidity": "relative_humidity",
    "FluidPressure": "fluid_pressure",
    "Illuminance": "illuminance",
}
# A reading needs a pose within this long [s], or within two of the poses' usual intervals.
POSE_GAP = 1.0


@dataclass(frozen=True)
class _Place:
    """Where a topic's messages hold their position: in two ``fields``, or else in a pose."""

    fields: tuple[str, ...]
    geographic: bool

    @classmethod
    def of(cls, message: Any, layout: LayoutKeys) -> "_Place":
        if layout.lon and layout.lat:
            return cls((layout.lon, layout.lat), True)
        if layout.x and layout.y:
            return cls((layout.x, layout.y), False)
        try:
            pose_of(message)
        except InputError as error:
            fields = number_fields(message)
            names = [field.rpartition(".")[2] for field in fields]
            for roles in (("lon", "lat"), ("x", "y")):
                found = [fields[index] for role in roles for index in usual(names, role)]
                # Another x and y may be a velocity, or count from north.
                if len(found) == 2 and (roles[0] == "lon" or _is_a_point(message)):
                    return cls(tuple(found), roles[0] == "lon")
            raise InputError(
                f"{error}; name its position with --lat and --lon, or --x and --y, among "
                f"{listed(fields)}; or see --pose-topic"
            ) from None
        return cls((), False)

    def read(self, message: Any) -> tuple[float, float]:
        if not self.fields:
            position = pose_of(message).position
            return position.x, position.y
        first, second = (number_in(message, field) for field in self.fields)
        if not self.geographic:
            return first, second
        if getattr(getattr(message, "status", None), "status", 0) < 0:  # No fix.
            return np.nan, np.nan
        if first % 1 == second % 1 == 0 and max(abs(first), abs(second)) > 1e5:
            first, second = first / 1e7, second / 1e7  # As autopilots send degrees.
        if abs(first) > 360 or abs(second) > 90:
            raise InputError(
                f"no place has latitude {second:g} and longitude {first:g}; see --lat and --lon, "
                "or --x and --y for metres"
            )
        return first, second


def read_bag(path: Path, layout: LayoutKeys) -> Log:
    """A recording that was cut off gives the readings before the cut."""
    from cscp_ros.formats.bag.own_types import OwnTypes
    from cscp_ros.formats.bag.raw import CutOffError

    poses, readings = _paired_topics(path, layout)
    own_types, notes = OwnTypes(path, layout.definitions), []
    places: dict[str, _Place] = {}
    fields: dict[str, str] = {}
    tracks: dict[str, list[tuple[float, ...]]] = defaultdict(list)
    values: dict[str, list[tuple[float, ...]]] = defaultdict(list)
    try:
        for each in read_messages(path, lambda topic, _: topic in poses + readings, own_types):
            topic, message = each.topic, each.message
            try:
                if topic in poses:
                    places[topic] = places.get(topic) or _Place.of(message, layout)
                    tracks[topic].append((*_times(each), *places[topic].read(message)))
                if topic in readings:
                    fields[topic] = fields.get(topic) or _value_field(
                        each, layout, places.get(topic)
                    )
                    values[topic].append((*_times(each), number_in(message, fields[topic])))
            except InputError as error:
                raise InputError(f"{path}: {topic}: {error}") from None
    except CutOffError:
        if not values:
            raise
        notes.append("the recording is cut off or damaged; took the readings up to there")
    if silent := [t for t in poses if t not in tracks] + [t for t in readings if t not in values]:
        raise InputError(f"{path}: no message on {silent[0]}")
    if len(fixes := {place.geographic for place in places.values()}) > 1:
        raise InputError(f"{path}: --pose-topic mixes GPS fixes with poses in metres")
    pairs = zip(poses, readings, strict=True)
    table = np.vstack([_placed(np.array(tracks[p]), np.array(values[r])) for p, r in pairs])
    notes += [f"read {name} as {file} defines it" for name, file in own_types.guessed.items()]
    columns = [
        Column(path.name, f"{topic} {field}", role, tuple(f"{row[i]:.10g}" for row in rows[:3]))
        for topic, rows in tracks.items()
        for i, field, role in zip(
            (2, 3),
            places[topic].fields or ("position.x", "position.y"),
            ("longitude", "latitude") if places[topic].geographic else ("x", "y"),
            strict=True,
        )
    ] + [
        Column(path.name, f"{topic} {fields[topic]}", "value", tuple(f"{r[2]:g}" for r in rows[:3]))
        for topic, rows in values.items()
    ]
    return Log(
        path,
        table[:, 0],
        bool(np.median(table[:, 0]) >= LEAST_EPOCH),
        table[:, 1:3],
        fixes.pop(),
        notes=tuple(f"{path.name}: {note}" for note in notes),
        values=table[:, 3],
        columns=tuple(columns),
    )


def _paired_topics(path: Path, layout: LayoutKeys) -> tuple[list[str], list[str]]:
    types = {topic: name.rpartition("/")[2] for topic, name in topics_of(path).items()}
    poses = layout.pose_topic
    if not poses and (layout.lat or layout.x) and not set(types.values()) & set(POSE_TYPES):
        poses = layout.reading_topic  # Each reading may bring its own position.
    poses = _topics(path, types, poses, POSE_TYPES, "--pose-topic")
    readings = _topics(path, types, layout.reading_topic, (*READING_FIELDS,), "--reading-topic")
    if len(poses) != len(readings):
        raise InputError(f"{path}: give one --pose-topic for each --reading-topic, in their order")
    return poses, readings


def _topics(
    path: Path, types: dict[str, str], given: list[str], kinds: tuple[str, ...], flag: str
) -> list[str]:
    """Those given, or else the only one of a usual type."""
    fitting = [topic for topic, name in types.items() if name in kinds]
    chosen = [topic if topic in types else f"/{topic}" for topic in given] or fitting
    if (not given and len(fitting) != 1) or not set(chosen) <= set(types):
        choices = ", ".join(sorted(fitting if len(fitting) > 1 else types)) or "nothing"
        raise InputError(f"{path}: {flag} must name one of its topics: {choices}")
    return chosen


def _times(recorded: Recorded) -> tuple[float, float]:
    """When it was recorded, and its own stamp, or 0."""
    header = getattr(recorded.message, "header", None)
    stamp = header.stamp.sec + header.stamp.nanosec / 1e9 if header else 0.0
    return recorded.log_time_ns / 10**9, stamp


def _is_a_point(message: Any) -> bool:
    return type(message).__name__.endswith(("__Point", "__PointStamped", "__Pose2D"))


def _value_field(recorded: Recorded, layout: LayoutKeys, place: _Place | None) -> str:
    """The one named, or the usual one of its type, or its only number."""
    fields = [f for f in number_fields(recorded.message) if not place or f not in place.fields]
    field = layout.value or READING_FIELDS.get(recorded.type_name.rpartition("/")[2])
    field = field or (fields[0] if len(fields) == 1 else "data")
    try:
        number_in(recorded.message, field)
    except InputError as error:
        raise InputError(f"{error}; --value names the field, as one of {listed(fields)}") from None
    return field


def _placed(poses: Floats, readings: Floats) -> Floats:
    """Rows of time, position and value. Stamps are used if both topics have them on one clock."""
    poses = poses[np.isfinite(poses).all(axis=1)]
    if not len(poses):
        return np.column_stack(
            [readings[:, 0], np.full((len(readings), 2), np.nan), readings[:, 2]]
        )
    stamps = poses[:, 1], readings[:, 1]
    overlap = max(each.min() for each in stamps) <= min(each.max() for each in stamps)
    clock = int(overlap and all(each.all() for each in stamps))
    poses, times = poses[np.argsort(poses[:, clock], kind="stable")], readings[:, clock]
    known = poses[:, clock]
    positions = np.column_stack([np.interp(times, known, poses[:, axis]) for axis in (2, 3)])
    if len(poses) > 1:  # A lone pose is that of a sensor that stays.
        after = np.searchsorted(known, times).clip(1, len(known) - 1)
        gaps = np.minimum(np.abs(known[after] - times), np.abs(known[after - 1] - times))
        positions[gaps > max(POSE_GAP, 2 * np.median(np.diff(known)))] = np.nan
    return np.column_stack([times, positions, readings[:, 2]])
