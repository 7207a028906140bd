"""What report.js needs to show each round. Positions become pixels of a stage, y downwards."""

import io
from typing import Any

import numpy as np
from matplotlib.colors import to_hex
from numpy.typing import NDArray
from PIL import Image

from cscp_ros.core.arrays import Floats
from cscp_ros.core.mission.progress import learned_in_words, rounded
from cscp_ros.reports.drawing.charts import progress_of
from cscp_ros.reports.pages import data_uri
from cscp_ros.reports.replay import Frame, Replay
from cscp_ros.reports.wording import caption
from cscp_ros.scenario.wording import sensor_names
from cscp_ros.views.labels import sensor_troubles, waits_of
from cscp_ros.views.palette import RAMPS, WALL, rgb, rival_opacity
from cscp_ros.views.walls import walls

STAGE_PIXELS = 600  # Along the longer side.
READING_COLOURS = 12
ORDER = ("estimate", "truth", "error", "uncertainty", "information")
MEANINGS = {
    "estimate": "The mean of the belief after this round's readings.",
    "truth": "What the simulation hid from the filter.",
    "error": "How far the estimate is from the truth.",
    "uncertainty": "The standard deviation of the estimate.",
    "information": "What one more reading would be worth to the placement.",
}
MEANINGS_IF_LOGARITHMIC = {
    "estimate": "The mean of the belief after this round's readings, on a log scale.",
    "error": "How far the estimate is from the truth, as a share of the estimate.",
    "uncertainty": "The standard deviation, as a share of the estimate.",
}


def stage(replay: Replay) -> dict[str, Any]:
    """What all rounds share."""
    _, right, bottom, _ = replay.bounds
    keys = replay.result.scenario.sensors
    return {
        "size": _pixels(replay, np.array([right, bottom])).tolist(),
        "field": _box(replay, replay.extent),
        "walls": _walls(replay) if replay.result.obstacles else None,
        "start": _pixels(replay, replay.start).tolist(),
        "goal": _pixels(replay, replay.goal).tolist(),
        "keep_out": [_path(replay, np.array(p)) for p in keys.keep_out],
        "fence": _path(replay, np.array(keys.fence)) if keys.fence else "",
        "in_flight": replay.in_flight,
        "layers": [_layer(replay, name) for name in ORDER if name in replay.scales],
    }


def frames(replay: Replay) -> list[dict[str, Any]]:
    return [_frame(replay, frame) for frame in replay.frames] if replay.result.history else []


def _frame(replay: Replay, frame: Frame) -> dict[str, Any]:
    record, plan = frame.record, frame.record.plan
    return {
        "round": record.index,
        "progress": progress_of(replay.result, record),
        "caption": caption(replay.result.scenario, record),
        "warnings": record.warnings,
        "learned": learned_in_words(record.learned) if record.learned else "",
        "maps": {name: _image(replay, name, values) for name, values in frame.maps.items()},
        "route": _path(replay, plan.route.points),
        "waits": [
            {"at": _pixels(replay, place).tolist(), "text": text}
            for place, text in waits_of(plan.route)
        ],
        "driven": _path(replay, frame.driven) if len(frame.driven) > 1 else "",
        "robot": _dots(replay, frame.driven[1:][-1:]),
        "rivals": [
            {
                "d": _path(replay, rival.route.points),
                "opacity": round(rival_opacity(rival.regret), 2),
            }
            for rival in plan.rivals
        ],
        "tracks": "".join(_path(replay, track.points) for track in frame.tracks),
        "dots": _readings(replay, frame),
        "sensors": _sensors(replay, frame),
    }


def _readings(replay: Replay, frame: Frame) -> list[dict[str, str]]:
    """The dots of each colour."""
    shares = replay.scales["estimate"].shares(frame.readings.values)
    shares = np.round(shares * READING_COLOURS) / READING_COLOURS
    return [
        {
            "d": _dots(replay, frame.readings.points[shares == share]),
            "stroke": to_hex(tuple(RAMPS["estimate"].at(share))),
        }
        for share in np.unique(shares)
    ]


def _sensors(replay: Replay, frame: Frame) -> list[dict[str, Any]]:
    record, sensors = frame.record, []
    readings = record.readings[record.readings.usable]
    names, troubles = sensor_names(replay.result.scenario), sensor_troubles(record)
    for index, (name, trouble, place) in enumerate(
        zip(names, troubles, record.positions, strict=True)
    ):
        values = readings.values[readings.sensors == index]
        said = _in_words(values, trouble) if record.index else "is ready"
        at = _pixels(replay, place).tolist() if np.isfinite(place).all() else None
        sensors.append({"at": at, "text": f"{name} {said}", "faulty": bool(trouble)})
    return sensors


def _in_words(values: Floats, trouble: str) -> str:
    if not len(values):
        return "gave no reading" + (", and is set aside as faulty" if trouble == "faulty" else "")
    said, wild = f"read {rounded(values[0], 4)}", ", which was set aside"
    if len(values) > 1:
        least, most = rounded(values.min(), 3), rounded(values.max(), 3)
        said = f"took {len(values)} readings, from {least} to {most}"
        wild = "; not all were believed"
    return said + {"wild": wild, "faulty": ", and is set aside as faulty"}.get(trouble, "")


def _layer(replay: Replay, name: str) -> dict[str, Any]:
    is_logarithmic = replay.scales["estimate"].logarithmic
    return {
        "name": name,
        "title": RAMPS[name].title,
        "meaning": (MEANINGS | MEANINGS_IF_LOGARITHMIC if is_logarithmic else MEANINGS)[name],
        "ends": replay.scales[name].labels,
        "colours": ", ".join(map(to_hex, RAMPS[name].at(np.linspace(0, 1, 9)))),
    }


def _image(replay: Replay, name: str, values: Floats) -> str:
    """A smooth map is a few kilobytes as a JPEG, and the browser scales it up."""
    pixels = 255 * RAMPS[name].at(replay.scales[name].shares(values[::-1]))
    return _encoded(pixels, "jpeg", quality=90, subsampling=0, optimize=True)


def _walls(replay: Replay) -> dict[str, Any]:
    assert replay.result.obstacles
    blocked, extent = walls(replay.result.obstacles, replay.bounds)
    colour = np.append(255 * rgb(WALL), 255).round().astype(np.uint8)
    return {"image": _encoded(blocked[::-1, :, None] * colour, "png"), "box": _box(replay, extent)}


def _encoded(pixels: NDArray[Any], kind: str, **options: Any) -> str:
    content = io.BytesIO()
    Image.fromarray(pixels.round().astype(np.uint8)).save(content, kind, **options)
    return data_uri(content.getvalue(), f"image/{kind}")


def _pixels(replay: Replay, points: Floats) -> Floats:
    left, right, bottom, top = replay.bounds
    scale = STAGE_PIXELS / max(right - left, top - bottom)
    return np.round((points - (left, top)) * (scale, -scale), 1) + 0.0


def _box(replay: Replay, extent: tuple[float, float, float, float]) -> dict[str, float]:
    left, right, bottom, top = extent
    (x, y), (far_x, far_y) = _pixels(replay, np.array([[left, top], [right, bottom]])).tolist()
    return {"x": x, "y": y, "width": round(far_x - x, 1), "height": round(far_y - y, 1)}


def _path(replay: Replay, points: Floats) -> str:
    """An SVG path through the known points."""
    corners = " ".join(f"{x:g},{y:g}" for x, y in _pixels(replay, replay.outline(points)))
    return corners and f"M{corners}"


def _dots(replay: Replay, points: Floats) -> str:
    """An SVG path of strokes with no length, which round caps turn into dots."""
    return "".join(f"M{x:g},{y:g}h0" for x, y in _pixels(replay, points))
