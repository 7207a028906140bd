"""Reads the display's markers as RViz would draw them."""

import io
import math

import numpy as np
import shapely
from PIL import Image
from visualization_msgs.msg import Marker

from cscp_ros.formats import decoding

CAMERA_HEIGHT = 500


def group(array, name):
    return [marker for marker in array.markers if marker.ns == name]


def words(array, name):
    return " ".join(marker.text for marker in group(array, name))


def corners(marker):
    return decoding.points(marker.points) + decoding.points([marker.pose.position])


def distance(marker, points):
    """From a marker's triangles to the furthest of ``points``."""
    shape = shapely.multipolygons(shapely.polygons(corners(marker).reshape(-1, 3, 2)))
    return shapely.distance(shape, shapely.points(points)).max()


def sensor_places(array):
    discs = [corners(marker) for marker in group(array, "sensors") if marker.points][1::2]
    return np.reshape([(each.min(axis=0) + each.max(axis=0)) / 2 for each in discs], (-1, 2))


def colours_at(marker, points):
    """Of a textured marker, from 0 to 1."""
    pixels = np.asarray(Image.open(io.BytesIO(marker.texture.data))) / 255
    uv = [(each.u, each.v) for each in marker.uv_coordinates]
    affine = np.linalg.lstsq(np.column_stack([corners(marker), np.ones(6)]), uv, rcond=None)[0]
    columns, rows = ((points @ affine[:2] + affine[2]) * pixels.shape[1::-1]).astype(int).T
    return pixels[rows, columns]


def assert_rviz_would_draw(array):
    assert array.markers[0].action == Marker.DELETEALL
    assert len({(marker.ns, marker.id) for marker in array.markers}) == len(array.markers)
    for marker in array.markers[1:]:
        assert marker.type in (Marker.TRIANGLE_LIST, Marker.TEXT_VIEW_FACING)
        assert marker.header.frame_id == "map"
        assert min(marker.color.a, marker.scale.x, marker.scale.y, marker.scale.z) > 0
        assert math.isclose(math.hypot(marker.pose.orientation.z, marker.pose.orientation.w), 1)
        assert abs(marker.pose.position.z) < CAMERA_HEIGHT
        assert np.isfinite(decoding.points([marker.pose.position, *marker.points])).all()
        assert marker.text.isascii()
        assert marker.text or marker.points
        assert len(marker.colors) == len(marker.points)
        assert len(marker.uv_coordinates) in (0, len(marker.points))
        assert len(marker.points) % 3 == 0
