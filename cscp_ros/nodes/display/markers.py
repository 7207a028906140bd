"""Builds a MarkerArray that stands alone, so that a viewer may open at any time."""

from collections.abc import Sequence
from typing import Any

import numpy as np
from geometry_msgs.msg import Vector3
from std_msgs.msg import ColorRGBA, Header
from visualization_msgs.msg import Marker, MarkerArray

from cscp_ros.core.arrays import Floats
from cscp_ros.nodes import encoding

Colour = tuple[float, float, float, float]
WHITE: Colour = (1.0, 1.0, 1.0, 1.0)

_SPELLINGS = str.maketrans({"±": "+/-", "≤": "<=", "×": "x", "…": "..."})


class Canvas:
    """Sizes and heights are in ``unit``. Each ``group`` is a namespace that RViz can switch."""

    def __init__(self, header: Header, unit: float) -> None:
        self._header, self.unit = header, unit
        self.message = MarkerArray(markers=[Marker(header=header, action=Marker.DELETEALL)])

    def line(self, group: str, places: Floats, width: float, colour: Colour, z: float) -> None:
        """Drawn as segments, because RViz twists a line strip at each sharp corner."""
        places = places[np.isfinite(places).all(axis=1)]
        if len(places) > 1:
            corners = _corners(places)
            self.segments(group, np.stack([corners[:-1], corners[1:]], axis=1), width, colour, z)

    def segments(self, group: str, ends: Floats, width: float, colour: Colour, z: float) -> None:
        """``ends`` has shape (segments, 2, 2)."""
        has_length = (ends[:, 0] != ends[:, 1]).any(axis=1)
        ends = ends[has_length & np.isfinite(ends).all(axis=(1, 2))].reshape(-1, 2)
        if len(ends):
            self._add(group, Marker.LINE_LIST, (width, 0, 0), colour, ends, z)

    def dots(self, group: str, places: Floats, size: float, colour: Colour, z: float) -> None:
        for place in places[np.isfinite(places).all(axis=1)]:
            marker = self._add(group, Marker.CYLINDER, (size, size, 0.05), colour, places[:0], z)
            marker.pose = encoding.pose(place, z=z * self.unit)

    def boxes(self, group: str, boxes: Floats, colours: Sequence[Colour], z: float) -> None:
        """``boxes`` (count, 4) holds left, right, bottom and top. Give one colour, or one each."""
        if len(boxes) == 0:
            return
        triangles = boxes[:, [0, 2, 1, 2, 1, 3, 0, 2, 1, 3, 0, 3]].reshape(-1, 2)
        marker = self._add(group, Marker.TRIANGLE_LIST, (1, 1, 1), colours[0], triangles, z)
        marker.scale = Vector3(x=1.0, y=1.0, z=1.0)
        if len(colours) > 1:
            marker.colors = [_rgba(colour) for colour in colours for _ in range(6)]

    def text(
        self, group: str, place: Any, words: str, size: float = 0.8, colour: Colour = WHITE
    ) -> None:
        # RViz takes scale.x as the width of a space, and draws bytes, not characters.
        marker = self._add(
            group, Marker.TEXT_VIEW_FACING, (0.6 * size, size, size), colour, np.empty((0, 2)), 0
        )
        marker.pose = encoding.pose(place, z=self.unit)
        marker.text = words.translate(_SPELLINGS).encode("ascii", "replace").decode()

    def _add(
        self, group: str, kind: int, scale: Any, colour: Colour, places: Floats, z: float
    ) -> Marker:
        x, y, height = (float(each * self.unit) for each in scale)
        marker = Marker(
            header=self._header,
            ns=group,
            id=len(self.message.markers),
            type=kind,
            pose=encoding.pose((0, 0), z=z * self.unit),
            scale=Vector3(x=x, y=y, z=height),
            color=_rgba(colour),
            points=encoding.points(places),
        )
        self.message.markers.append(marker)
        return marker


def _rgba(colour: Colour) -> ColorRGBA:
    return ColorRGBA(**dict(zip("rgba", map(float, colour), strict=True)))


def _corners(places: Floats) -> Floats:
    """The same line, without the points on its straight stretches."""
    steps = np.diff(places, axis=0)
    turns = ~np.isclose(steps[1:], steps[:-1], rtol=1e-6, atol=1e-9 * abs(steps).max()).all(axis=1)
    return places[np.concatenate([[True], turns, [True]])]
