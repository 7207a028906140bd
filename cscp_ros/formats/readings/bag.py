"""Readings from a rosbag, each placed where its vehicle was at that moment."""

from collections import defaultdict
from pathlib import Path
from typing import Any

import numpy as np

from cscp_ros.core.arrays import Floats
from cscp_ros.core.errors import InputError
from cscp_ros.formats.bag.storage import Recorded, read_messages, topics_of
from cscp_ros.formats.message_fields import number_in, pose_of
from cscp_ros.formats.readings.log import Log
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


def read_bag(path: Path, layout: LayoutKeys) -> Log:
    types = {topic: name.rpartition("/")[2] for topic, name in topics_of(path).items()}
    poses = _topics(path, types, layout.pose_topic, POSE_TYPES, "--pose-topic")
    readings = _topics(path, types, layout.reading_topic, (*READING_FIELDS,), "--reading-topic")
    if len(poses) != len(readings):
        raise InputError(f"{path}: give one --pose-topic for each --reading-topic, in their order")
    fixes = {types[topic] == FIX for topic in poses}
    if len(fixes) > 1:
        raise InputError(f"{path}: --pose-topic mixes GPS fixes with poses in metres")

    rows: dict[str, list[tuple[float, ...]]] = defaultdict(list)
    for each in read_messages(path, lambda topic, _: topic in poses or topic in readings):
        try:
            if each.topic in poses:
                rows[f"pose {each.topic}"].append((*_times(each), *_position(each.message)))
            if each.topic in readings:
                field = layout.value or READING_FIELDS.get(types[each.topic], "data")
                rows[each.topic].append((*_times(each), number_in(each.message, field)))
        except InputError as error:
            hint = "--value names the field" if each.topic in readings else "see --pose-topic"
            raise InputError(f"{path}: {each.topic}: {error}; {hint}") from None
    vehicles = []
    for pose, reading in zip(poses, readings, strict=True):
        if not rows[f"pose {pose}"] or not rows[reading]:
            raise InputError(f"{path}: no message on {pose if rows[reading] else reading}")
        vehicles.append(_placed(np.array(rows[f"pose {pose}"]), np.array(rows[reading])))
    table = np.vstack(vehicles)
    dated = bool(np.median(table[:, 0]) >= LEAST_EPOCH)
    return Log(path, table[:, 0], dated, table[:, 1:3], fixes.pop(), table[:, 3])


def _topics(
    path: Path, types: dict[str, str], given: list[str], usual: tuple[str, ...], flag: str
) -> list[str]:
    """Those given, or else the only one of a usual type."""
    fitting = [topic for topic, name in types.items() if name in usual]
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


def _position(message: Any) -> tuple[float, float]:
    if hasattr(message, "latitude"):
        has_fix = message.status.status >= 0
        return (message.longitude, message.latitude) if has_fix else (np.nan, np.nan)
    position = pose_of(message).position
    return position.x, position.y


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
