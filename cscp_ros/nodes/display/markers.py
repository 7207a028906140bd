"""Draws with markers. All shapes are flat triangles: far from its camera, RViz loses lines."""

import io
from collections.abc import Iterable

import numpy as np
from geometry_msgs.msg import Vector3
from numpy.typing import ArrayLike
from PIL import Image
from std_msgs.msg import ColorRGBA, Header
from visualization_msgs.msg import Marker, MarkerArray, UVCoordinate

from cscp_ros.core.arrays import Extent, Floats
from cscp_ros.nodes import encoding
from cscp_ros.nodes.display.stage import Stage
from cscp_ros.views.palette import INK, PAPER, rgb

PLATE_LEVEL, TEXT_LEVEL = 8, 14
_TWO_TRIANGLES = [0, 1, 2, 0, 2, 3]
_SPELLINGS = str.maketrans({"±": "+/-", "≤": "<=", "×": "x", "…": "..."})


class Canvas:
    """Places are in metres and sizes in the stage's lines. Higher levels cover lower ones.

    Each ``group`` is a namespace that RViz can switch. A colour is ``#rrggbb``.
    """

    def __init__(self, stage: Stage) -> None:
        self.stage = stage
        self.markers: list[Marker] = []

    @property
    def groups(self) -> set[str]:
        return {marker.ns for marker in self.markers}

    def strokes(
        self, group: str, ends: Floats, width: float, colour: str, level: int, opacity: float = 1.0
    ) -> None:
        """Straight lines, whose ``ends`` have shape (lines, 2, 2)."""
        ends = ends[(ends[:, 0] != ends[:, 1]).any(axis=1) & np.isfinite(ends).all(axis=(1, 2))]
        along = ends[:, 1] - ends[:, 0]
        along *= width * self.stage.line / 2 / np.linalg.norm(along, axis=1, keepdims=True)
        across = along[:, ::-1] * (-1, 1)
        overlap = along * (0.7 if opacity == 1 else 0)  # It closes the corners.
        start, end = ends[:, 0] - overlap, ends[:, 1] + overlap
        corners = np.stack([start - across, end - across, end + across, start + across], axis=1)
        self.triangles(group, corners[:, _TWO_TRIANGLES], rgb(colour), level, opacity)

    def boxes(self, group: str, boxes: ArrayLike, colours: Floats, level: int) -> None:
        """Each row of ``boxes`` holds left, right, bottom and top."""
        self.triangles(group, _corners(boxes), colours, level)

    def triangles(
        self, group: str, shapes: Floats, colours: Floats, level: int, opacity: float = 1.0
    ) -> None:
        """``shapes`` (n, 3 × triangles, 2), in one colour (3,) or one for each (n, 3)."""
        if not shapes.size:
            return
        marker = self._add(group, Marker.TRIANGLE_LIST, self.stage.centre, level)
        marker.points = encoding.points(shapes.reshape(-1, 2) - self.stage.centre)
        # With a colour at each corner, RViz does not shade it.
        each = [_rgba(colour, opacity) for colour in np.reshape(colours, (-1, 3))]
        repeats = len(marker.points) // len(each)
        marker.colors = [colour for colour in each for _ in range(repeats)]

    def picture(self, group: str, box: Extent, pixels: Floats, spacing: float, level: int) -> None:
        """``pixels`` (rows, columns, 3 or 4), from 0 to 1, lie ``spacing`` metres apart.

        The first is on the lower left corner of ``box``, at whose edges they are cut off.
        """
        # RViz looks at the corners' opacity, not the pixels', to draw what lies beneath first.
        opacity = 0.999 if pixels.shape[2] == 4 else 1.0
        self.triangles(group, _corners(box), np.ones(3), level, opacity)
        marker, content = self.markers[-1], io.BytesIO()
        Image.fromarray(np.round(255 * pixels[::-1]).astype(np.uint8)).save(content, "png")
        marker.texture_resource = f"embedded://{group}.png"
        marker.texture.format = "png"
        marker.texture.data = encoding.packed(np.frombuffer(content.getvalue(), np.uint8), "B")
        shown = (0.5 + (_corners(box)[0] - box[::2]) / spacing) / pixels.shape[1::-1]
        marker.uv_coordinates = [UVCoordinate(u=u, v=1 - v) for u, v in shown.tolist()]

    def text(
        self,
        group: str,
        place: Floats,
        words: str,
        size: float = 0.8,
        colour: str = INK,
        level: int = TEXT_LEVEL,
    ) -> None:
        """Centred on ``place``."""
        marker, height = (
            self._add(group, Marker.TEXT_VIEW_FACING, place, level),
            size * self.stage.line,
        )
        # RViz takes scale.x as the width of a space, and draws bytes, not characters.
        marker.scale = Vector3(x=0.6 * height, y=height, z=height)
        marker.color = _rgba(rgb(colour))
        marker.text = words.translate(_SPELLINGS).encode("ascii", "replace").decode()

    def label(self, group: str, place: Floats, words: str, colour: str) -> None:
        """Text on a white plate, which can be read over any threat."""
        half = self.stage.line * np.array([0.18 * len(words) + 0.15, 0.45])
        plate = _corners(np.transpose([place - half, place + half]))
        self.triangles(group, plate, rgb(PAPER), PLATE_LEVEL, opacity=0.85)
        self.text(group, place, words, colour=colour)

    def _add(self, group: str, kind: int, place: Floats, level: int) -> Marker:
        marker = Marker(
            header=Header(frame_id=self.stage.frame),  # With no stamp, no clock can make it stale.
            ns=group,
            id=len(self.markers),
            type=kind,
            pose=encoding.pose(place, z=level * self.stage.rise),
            scale=Vector3(x=1.0, y=1.0, z=1.0),
            color=_rgba(np.ones(3)),
        )
        self.markers.append(marker)
        return marker


def marker_array(canvases: Iterable[Canvas]) -> MarkerArray:
    """It stands alone, so that a viewer may open at any time. No two canvases share a group."""
    canvases = list(canvases)
    wipe = Marker(header=Header(frame_id=canvases[0].stage.frame), action=Marker.DELETEALL)
    return MarkerArray(markers=[wipe, *(marker for each in canvases for marker in each.markers)])


def _corners(boxes: ArrayLike) -> Floats:
    corners = np.reshape(boxes, (-1, 4))[:, [0, 2, 1, 2, 1, 3, 0, 3]].reshape(-1, 4, 2)
    return corners[:, _TWO_TRIANGLES].astype(float)


def _rgba(colour: Floats, opacity: float = 1.0) -> ColorRGBA:
    red, green, blue = colour.tolist()
    return ColorRGBA(r=red, g=green, b=blue, a=float(opacity))
