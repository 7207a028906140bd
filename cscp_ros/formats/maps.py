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
# What map_saver writes where nothing was seen.
UNMAPPED_GREY = 205
# The kinds of cell. Where a turned map's cells overlap, the highest counts.
FREE, UNMAPPED, UNKNOWN, OCCUPIED = range(4)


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
    cells = _kinds_of_shades(mode, bool(negate), free, occupied)[shades]
    if mode != "raw":
        cells[~opaque] = UNKNOWN
    cells = np.ascontiguousarray(cells[::-1])
    if yaw:
        cells, (column, row) = _turned(cells, yaw, path)
        x, y = x + column * resolution, y + row * resolution
    unknown, unmapped = (cells == kind for kind in (UNKNOWN, UNMAPPED))
    return Obstacles(
        cells >= UNKNOWN,
        resolution,
        (x, y),
        unknown if unknown.any() else None,
        unmapped if unmapped.any() else None,
        yaw,
    )


def _kinds_of_shades(mode: str, negate: bool, free: float, occupied: float) -> Any:
    shades = np.arange(256)
    occupancy = (shades if negate else 255 - shades) / 255
    if mode == "raw":
        blocked, unknown = shades >= LETHAL, shades > LETHAL
    elif mode == "scale" and occupied > free:
        blocked = np.round(LETHAL * (occupancy - free) / (occupied - free)) >= LETHAL
        unknown = np.zeros_like(blocked)
    else:
        blocked = occupancy > free + 1e-9
        unknown = blocked & (occupancy < occupied - 1e-9)
    unmapped = (shades == UNMAPPED_GREY) & (mode == "trinary")
    kinds = np.select([unknown, blocked, unmapped], [UNKNOWN, OCCUPIED, UNMAPPED], FREE)
    return kinds.astype(np.uint8)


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


def _turned(cells: Any, yaw: float, path: Path) -> tuple[Any, list[float]]:
    """Upright cells, each as the worst that it may overlap; and their corner, in cells."""
    rows, columns = cells.shape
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
    walled = np.pad(cells, 1, constant_values=UNKNOWN)
    reach = ((abs(cos) + abs(sin)) / 2 - slack) * np.array([[-1], [0], [1]])
    upright = np.empty((len(ys), len(xs)), dtype=np.uint8)
    for line, y in enumerate(ys):
        column = np.floor(cos * xs + sin * y + reach).clip(-1, columns).astype(int) + 1
        row = np.floor(cos * y - sin * xs + reach).clip(-1, rows).astype(int) + 1
        upright[line] = walled[row[:, None], column].max(axis=(0, 1))
    return upright, low.tolist()
