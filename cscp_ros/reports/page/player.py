"""What report.js needs to show each round. Positions become pixels of a stage, y downwards."""

import io
from typing import Any

import numpy as np
from matplotlib.colors import to_hex
from numpy.typing import NDArray
from PIL import Image

from cscp_ros.core.arrays import Floats
from cscp_ros.reports.drawing import style
from cscp_ros.reports.drawing.maps import faulty_sensors, scale_labels, walls
from cscp_ros.reports.pages import data_uri
from cscp_ros.reports.replay import Frame, Replay
from cscp_ros.reports.wording import caption, sensor_names

STAGE_PIXELS = 600  # Along the longer side.
MOST_SITES_SHOWN = 300
ORDER = ("estimate", "truth", "error", "uncertainty", "information")
MEANINGS = {
    "estimate": "The mean of the belief after this round's readings.",
    "truth": "What the simulation hid from the filter.",
    "error": "How far the estimate is from the truth.",
    "uncertainty": "The standard deviation of the estimate.",
    "information": "What one more reading would be worth to the placement.",
}


def stage(replay: Replay) -> dict[str, Any]:
    """What all rounds share."""
    _, right, bottom, _ = replay.bounds
    return {
        "size": _pixels(replay, np.array([right, bottom])).tolist(),
        "field": _box(replay, replay.extent),
        "walls": _walls(replay) if replay.result.obstacles else None,
        "start": _pixels(replay, replay.start).tolist(),
        "goal": _pixels(replay, replay.goal).tolist(),
        "keep_out": [_path(replay, np.array(p)) for p in replay.result.scenario.sensors.keep_out],
        "layers": [_layer(replay, name) for name in ORDER if name in replay.scales],
    }


def frames(replay: Replay) -> list[dict[str, Any]]:
    return [_frame(replay, frame) for frame in replay.frames] if replay.result.history else []


def _frame(replay: Replay, frame: Frame) -> dict[str, Any]:
    plan = frame.record.plan
    return {
        "round": frame.record.index,
        "caption": caption(frame.record),
        "doubted": bool(frame.record.warnings),
        "maps": {name: _image(replay, name, values) for name, values in frame.maps.items()},
        "route": _path(replay, plan.route.points),
        "driven": _path(replay, frame.driven) if len(frame.driven) > 1 else "",
        "robot": _dots(replay, frame.driven[1:][-1:]),
        "rivals": [
            {
                "path": _path(replay, rival.route.points),
                "strength": round(replay.strength(rival), 2),
            }
            for rival in plan.rivals
        ],
        "trails": "".join(_path(replay, trail) for trail in frame.trails.swapaxes(0, 1)),
        "visited": _dots(replay, frame.visited[-MOST_SITES_SHOWN:]),
        "sensors": _sensors(replay, frame),
    }


def _sensors(replay: Replay, frame: Frame) -> list[dict[str, Any]]:
    record, faulty = frame.record, faulty_sensors(frame)
    values, sensors = record.last_values, []
    for index, name in enumerate(sensor_names(replay.result)):
        place = record.positions[index]
        said = f"read {values[index]:.4g}" if record.answered[index] else "gave no reading"
        if index in record.gated_sensors:
            said += ", which was set aside"
        sensors.append(
            {
                "at": _pixels(replay, place).tolist() if np.isfinite(place).all() else None,
                "text": f"{name} {said if record.index else 'is ready'}",
                "faulty": bool(faulty[index]),
            }
        )
    return sensors


def _layer(replay: Replay, name: str) -> dict[str, Any]:
    look = style.LOOKS[name]
    return {
        "name": name,
        "title": look.title,
        "meaning": MEANINGS[name],
        "ends": scale_labels(name, replay.scales[name]),
        "colours": ", ".join(map(to_hex, look.colours(np.linspace(0, 1, 9)))),
    }


def _image(replay: Replay, name: str, values: Floats) -> str:
    """A smooth map is a few kilobytes as a JPEG, and the browser scales it up."""
    colours = style.LOOKS[name].colours(np.arange(style.BANDS), bytes=True)
    steps = np.linspace(*replay.scales[name], style.BANDS)
    channels = [np.interp(values[::-1], steps, colours[:, channel]) for channel in range(3)]
    return _encoded(np.stack(channels, axis=-1), "jpeg", quality=90, subsampling=0, optimize=True)


def _walls(replay: Replay) -> dict[str, Any]:
    assert replay.result.obstacles
    blocked, extent = walls(replay.result.obstacles, replay.bounds)
    colour = np.array([*bytes.fromhex(style.WALL[1:]), 255], dtype=np.uint8)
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
    """An SVG path through the known points, less those where it goes straight on."""
    points = points[np.isfinite(points).all(axis=1)]
    if not len(points):
        return ""
    kept = np.ones(len(points), dtype=bool)
    kept[1:-1] = np.abs(np.diff(points, 2, axis=0)).sum(axis=1) > 1e-9 * np.ptp(replay.bounds[:2])
    return "M" + " ".join(f"{x:g},{y:g}" for x, y in _pixels(replay, points[kept]))


def _dots(replay: Replay, points: Floats) -> str:
    """An SVG path of strokes with no length, which round caps turn into dots."""
    return "".join(f"M{x:g},{y:g}h0" for x, y in _pixels(replay, points))
