import math

import numpy as np
import pytest
from PIL import Image

from cscp_ros import InputError
from cscp_ros.formats.maps import read_map
from support import shared
from support.worlds import write_map

SHADES = np.arange(256).reshape(1, -1)
ELL = [[0, 255, 255], [0, 0, 255]]


def nav2_value(shade, mode, negate, free, occupied):
    """A cell as Jazzy's nav2_map_server publishes it, in single precision. -1 is unknown."""
    if mode == "raw":
        return shade if shade <= 100 else -1
    free, occupied, level = np.float32(free), np.float32(occupied), np.float32(shade / 255)
    level = level if negate else np.float32(1) - level
    if level <= free:
        return 0
    if level >= occupied:
        return 100
    return math.floor((level - free) / (occupied - free) * 100 + 0.5) if mode == "scale" else -1


@pytest.mark.parametrize("mode", ["trinary", "scale", "raw"])
@pytest.mark.parametrize("negate", [0, 1])
@pytest.mark.parametrize(
    ("free", "occupied"), [(0.196, 0.65), (0.25, 0.65), (0.2, 0.6), (0.4, 0.8), (0, 1), (0.7, 0.3)]
)
def test_every_shade_is_read_as_nav2_reads_it(tmp_path, mode, negate, free, occupied):
    keys = {"mode": mode, "negate": negate, "free_thresh": free, "occupied_thresh": occupied}
    values = np.array([[nav2_value(shade, *keys.values()) for shade in range(256)]])
    obstacles = read_map(write_map(tmp_path, SHADES, **keys))
    assert np.array_equal(obstacles.blocked, np.isin(values, (-1, 100)))
    assert np.all((False if obstacles.unknown is None else obstacles.unknown) == (values == -1))


def test_a_route_over_grey_that_the_thresholds_make_free_is_warned_of(tmp_path):
    shades = [[254, 254, 254, 254], [254, 205, 205, 254]]
    through, around = np.array([[0, 0.5], [4, 0.5]]), np.array([[0, 1.5], [4, 1.5]])
    lax = read_map(write_map(tmp_path, shades, free_thresh=0.25))
    assert not lax.blocked.any()
    assert lax.unmapped_warning(through).startswith("50% of the route crosses unmapped cells")
    assert lax.unmapped_warning(around) == ""
    strict = read_map(write_map(tmp_path, shades, free_thresh=0.196))
    assert (strict.blocked.sum(), strict.unmapped_warning(through)) == (2, "")


def test_only_a_map_with_a_yaw_is_warned_of(tmp_path):
    assert read_map(write_map(tmp_path, ELL)).yaw_warning == ""
    assert "Nav2 ignores" in read_map(write_map(tmp_path, ELL, origin=[0, 0, 0.3])).yaw_warning


@pytest.mark.parametrize("density", [0, 0.002, 0.05, 0.6])
def test_clearance_is_the_distance_to_the_nearest_blocked_square(tmp_path, density):
    random = np.random.default_rng(1)
    shades = 255 * (random.random((30, 40)) >= density)
    obstacles = read_map(write_map(tmp_path, shades, resolution=0.5, origin=[-3, 7, 0]))
    points = random.uniform([-3, 7], [17, 22], (500, 2))
    corners = [-3, 7] + 0.5 * np.argwhere(obstacles.blocked)[:, None, ::-1]
    nearest = points.clip(corners, corners + 0.5)
    exact = np.linalg.norm(nearest - points, axis=2).min(axis=0, initial=np.inf)
    assert obstacles.clearance(points) == pytest.approx(exact, abs=0.02)
    assert obstacles.clearance(np.array([[-3.1, 8.0]])) == 0


@pytest.mark.parametrize("image", ["map.pgm", "map.png", "map.bmp", "my map.PNG"])
def test_the_images_lowest_row_lies_at_the_origin(tmp_path, image):
    obstacles = read_map(write_map(tmp_path, ELL, image, resolution=0.5, origin=[-3, 7, 0]))
    assert obstacles.blocked.tolist() == [[True, True, False], [True, False, False]]
    assert obstacles.extent == (-3, -1.5, 7, 8)


@pytest.mark.parametrize(
    "content",
    [
        b"P2\n# plain text\n3 1\n255\n0 205 254\n",
        b"P2\r\n3 1\r\n15\r\n0 12 15\r\n",
        b"P5\n# CREATOR: map_saver\n3 1\n255\n\x00\xcd\xfe",
        b"P5 3 1 100\n\x00\x50\x64",
        b"P5\n3 1\n65535\n\x00\xff\xcd\xcd\xfe\x00",
        b"P5\n3 1\n1000\n\x00\x00\x03\x20\x03\xe8",
    ],
)
def test_every_form_of_pgm_is_scaled_by_its_largest_value(tmp_path, content):
    path = write_map(tmp_path, ELL, free_thresh=0.196)
    (tmp_path / "map.pgm").write_bytes(content)
    assert read_map(path).blocked.tolist() == [[True, True, False]]


@pytest.mark.parametrize("form", ["1", "P", "LA", "RGB", "RGBA", "I;16"])
def test_every_form_of_png_gives_the_same_cells(tmp_path, form):
    path = write_map(tmp_path, ELL, "map.png")
    expected = read_map(path).blocked
    image = Image.fromarray(np.array(ELL, dtype=np.uint16) * 257)
    if form != "I;16":
        image = Image.fromarray(np.array(ELL, dtype=np.uint8)).convert(form)
    image.save(tmp_path / "map.png")
    assert np.array_equal(read_map(path).blocked, expected)


@pytest.mark.parametrize(("mode", "blocked"), [("trinary", True), ("scale", True), ("raw", False)])
def test_a_transparent_cell_is_unknown_except_in_raw_mode(tmp_path, mode, blocked):
    path = write_map(tmp_path, [[[0, 0, 0, 255], [0, 0, 0, 254]]], "map.png", mode=mode, negate=1)
    assert read_map(path).blocked.tolist() == [[False, blocked]]


@pytest.mark.parametrize("keys", [{"negate": "false"}, {"mode": "Trinary"}, {"comment": "hall"}])
def test_what_nav2_lets_through_is_let_through(tmp_path, keys):
    assert read_map(write_map(tmp_path, ELL, **keys)).blocked.sum() == 3


def test_a_right_angle_of_yaw_turns_the_map_about_its_origin(tmp_path):
    obstacles = read_map(write_map(tmp_path, ELL, origin=[10, 20, 1.5708]))
    assert obstacles.extent == pytest.approx((8, 10, 20, 23))
    assert obstacles.blocked.tolist() == [[True, True], [False, True], [False, False]]


@pytest.mark.parametrize("yaw", [0.01, 0.5, -2.2])
def test_at_any_yaw_the_blocked_cells_stay_blocked_and_most_others_free(tmp_path, yaw):
    random = np.random.default_rng(0)
    blocked = random.random((40, 60)) < 0.01
    turned = read_map(write_map(tmp_path, 255 * ~blocked[::-1], origin=[3, 4, yaw]))
    cells = np.argwhere(blocked)[:, ::-1].repeat(50, axis=0)
    rotation = np.array([[math.cos(yaw), math.sin(yaw)], [-math.sin(yaw), math.cos(yaw)]])
    points = [3, 4] + (cells + random.uniform(0.06, 0.94, cells.shape)) @ rotation
    columns, rows = np.floor(points - turned.origin).astype(int).T
    assert turned.blocked[rows, columns].all()
    assert (~turned.blocked).sum() > 0.85 * (~blocked).sum()


@pytest.mark.parametrize(
    ("keys", "named"),
    [
        ({"resolution": None}, "resolution is missing"),
        ({"resolution": 0}, "resolution"),
        ({"origin": [0, 0]}, "origin"),
        ({"mode": "binary"}, "mode"),
        ({"free_thresh": 25}, "free_thresh"),
        ({"negate": "maybe"}, "negate"),
    ],
)
def test_a_bad_key_is_named_with_its_file(tmp_path, keys, named):
    with pytest.raises(InputError, match=rf"map\.yaml: {named}"):
        read_map(write_map(tmp_path, ELL, **keys))


@pytest.mark.parametrize("image", ["map.pgm", "map.png"])
def test_an_image_cut_off_in_its_pixels_is_refused(tmp_path, image):
    path = write_map(tmp_path, np.random.default_rng(0).integers(0, 256, (20, 20)), image)
    content = (tmp_path / image).read_bytes()
    for length in range(0, len(content) - 30, 13):
        (tmp_path / image).write_bytes(content[:length])
        with pytest.raises(InputError, match=image):
            read_map(path)


def test_an_image_past_the_limit_is_refused_from_its_header(tmp_path):
    path = write_map(tmp_path, ELL)
    (tmp_path / "map.pgm").write_bytes(b"P5\n9000 9000\n255\n")
    with pytest.raises(InputError, match="limit"):
        read_map(path)


def test_an_image_given_in_place_of_its_yaml_is_refused(tmp_path):
    write_map(tmp_path, ELL)
    with pytest.raises(InputError, match=r"map\.pgm"):
        read_map(tmp_path / "map.pgm")


@pytest.mark.parametrize(("name", "lightest_blocked"), [("depot", 0), ("tb3_sandbox", 205)])
def test_grey_is_free_in_nav2s_depot_and_unknown_in_its_sandbox(name, lightest_blocked):
    pixels = np.asarray(Image.open(shared(f"data/maps/{name}.pgm")))[::-1]
    blocked = read_map(shared(f"data/maps/{name}.yaml")).blocked
    assert np.array_equal(blocked, pixels <= lightest_blocked)
