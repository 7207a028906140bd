"""``map_server`` maps, read by Nav2's rules."""

import math
import warnings
from pathlib import Path
from typing import Any

import numpy as np
from PIL import Image

from cscp_ros.core.arrays import Mask
from cscp_ros.core.errors import InputError
from cscp_ros.core.obstacles import Obstacles
from cscp_ros.formats.yaml_text import read_yaml
from cscp_ros.scenario.kinds import FINITE, POSITIVE, File, Kind, ListOf, Number, OneOf
from cscp_ros.scenario.limits import MOST_MAP_CELLS

LETHAL = 100


def read_map(path: Path) -> Obstacles:
    """Cells that Nav2 reads as occupied (100) or unknown are blocked."""
    document = read_yaml(path)
    if not isinstance(document, dict):
        raise InputError(f"{path}: not a map_server YAML file")
    document.setdefault("mode", "trinary")
    if isinstance(document.get("negate"), bool):
        document["negate"] = int(document["negate"])

    def read(name: str, kind: Kind) -> Any:
        if document.get(name) is None:
            raise InputError(f"{path}: {name} is missing")
        return kind.parse(document[name], f"{path}: {name}", path.parent)

    image_path, resolution = Path(read("image", File())), read("resolution", POSITIVE)
    x, y, yaw = read("origin", ListOf(FINITE, "[x, y, yaw]", 3, 3))
    mode = read("mode", OneOf("trinary", "scale", "raw"))
    negate = read("negate", Number(whole=True))
    free, occupied = read("free_thresh", Number(0, 1)), read("occupied_thresh", Number(0, 1))

    shades, opaque = _read_image(image_path)
    blocked = _blocked_shades(mode, bool(negate), free, occupied)[shades]
    if mode != "raw":
        blocked |= ~opaque
    obstacles = Obstacles(np.ascontiguousarray(blocked[::-1]), resolution, (x, y))
    return _turned(obstacles, yaw, path) if yaw else obstacles


def _blocked_shades(mode: str, negate: bool, free: float, occupied: float) -> Mask:
    shades = np.arange(256)
    if mode == "raw":
        return shades >= LETHAL
    occupancy = (shades if negate else 255 - shades) / 255
    if mode == "scale" and occupied > free:
        return np.round(LETHAL * (occupancy - free) / (occupied - free)) >= LETHAL
    return occupancy > free + 1e-9


def _read_image(path: Path) -> tuple[Any, Mask]:
    """Shades from 0 to 255, and which pixels are opaque."""
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore", Image.DecompressionBombWarning)
            with Image.open(path, formats=["PPM", "PNG", "BMP", "JPEG", "TIFF"]) as image:
                if image.width * image.height > MOST_MAP_CELLS:
                    raise Image.DecompressionBombError
                if image.mode.startswith("I"):  # 16 bits to a pixel.
                    return (np.asarray(image) >> 8).clip(0, 255), np.ones(image.size[::-1], bool)
                pixels = np.asarray(image.convert("RGBA").convert("LA"))
    except Image.DecompressionBombError:
        raise InputError(f"{path}: more cells than the limit of {MOST_MAP_CELLS:,}") from None
    except (FileNotFoundError, PermissionError, IsADirectoryError) as error:
        raise InputError(f"{path}: {error.strerror}") from None
    except (OSError, ValueError, SyntaxError) as error:
        raise InputError(f"{path}: cut off, or not a PGM or PNG image ({error})") from None
    return pixels[..., 0], pixels[..., 1] == 255


def _turned(obstacles: Obstacles, yaw: float, path: Path) -> Obstacles:
    """Upright cells, blocked wherever they may overlap a blocked cell of the turned map."""
    rows, columns = obstacles.blocked.shape
    cos, sin = math.cos(yaw), math.sin(yaw)
    corners = np.array([[0, 0], [columns, 0], [0, rows], [columns, rows]]) @ [
        [cos, sin],
        [-sin, cos],
    ]
    # Files round π, and that must not cost a right angle a whole line of cells.
    slack = 0.05
    low, high = np.floor(corners.min(axis=0) + slack), np.ceil(corners.max(axis=0) - slack)
    if np.prod(high - low) > MOST_MAP_CELLS:
        raise InputError(f"{path}: turned upright, it has over {MOST_MAP_CELLS:,} cells")
    xs, ys = (np.arange(first, last) + 0.5 for first, last in zip(low, high, strict=True))
    walled = np.pad(obstacles.blocked, 1, constant_values=True)
    reach = ((abs(cos) + abs(sin)) / 2 - slack) * np.array([[-1], [0], [1]])
    blocked = np.empty((len(ys), len(xs)), dtype=bool)
    for line, y in enumerate(ys):
        column = np.floor(cos * xs + sin * y + reach).clip(-1, columns).astype(int) + 1
        row = np.floor(cos * y - sin * xs + reach).clip(-1, rows).astype(int) + 1
        blocked[line] = walled[row[:, None], column].any(axis=(0, 1))
    x, y = obstacles.origin + low * obstacles.resolution
    return Obstacles(blocked, obstacles.resolution, (float(x), float(y)))
