import numpy as np
import pytest
from matplotlib.colors import to_rgb
from PIL import Image, ImageSequence

from cscp_ros import run_mission
from cscp_ros.cli.main import main
from cscp_ros.reports import plot
from cscp_ros.reports.drawing.poster import Poster
from cscp_ros.reports.drawing.style import ROUTE, house_style
from cscp_ros.reports.replay import Replay
from support import sample_results as samples

pytestmark = pytest.mark.filterwarnings("error::UserWarning", "error::RuntimeWarning")


@pytest.mark.parametrize(
    ("name", "magic"), [("a.PNG", b"\x89PNG"), ("a.svg", b"<?xml"), ("a.pdf", b"%PDF")]
)
def test_a_run_writes_a_still_of_the_kind_that_its_name_says(tmp_path, name, magic):
    assert main(["run", "paper", "--plot", str(tmp_path / name)]) == 0
    assert (tmp_path / name).read_bytes().startswith(magic)
    assert [each.name for each in tmp_path.iterdir()] == [name]


def test_an_unknown_kind_is_refused_before_the_mission(tmp_path, capsys):
    assert main(["run", "paper", "--plot", str(tmp_path / "a.mp4")]) == 2
    printed = capsys.readouterr()
    assert ".gif" in printed.err
    assert "round" not in printed.out


def test_an_animation_loops_and_rests_on_its_last_round(tmp_path):
    plot.write_plot(run_mission("paper", {"stop.max_rounds": 2}), tmp_path / "a.gif")
    with Image.open(tmp_path / "a.gif") as gif:
        assert gif.info["loop"] == 0
        durations = [frame.info["duration"] for frame in ImageSequence.Iterator(gif)]
    assert len(durations) > 3
    assert durations[-1] > max(durations[:-1])


def test_an_animation_of_a_mission_that_never_began_is_one_picture(tmp_path):
    plot.write_plot(samples.failed_at_once(), tmp_path / "a.gif")
    with Image.open(tmp_path / "a.gif") as gif:
        assert gif.n_frames == 1


@pytest.mark.parametrize("sample", samples.ODD_ONES)
def test_any_mission_can_be_drawn(tmp_path, sample):
    plot.write_plot(sample(), tmp_path / "a.png")
    pixels = np.asarray(Image.open(tmp_path / "a.png").convert("RGB"))
    assert (pixels == np.round(255 * np.array(to_rgb(ROUTE)))).all(axis=2).sum() > 100


def test_the_route_is_drawn_and_the_colours_hold_still():
    result = samples.paper()
    replay = Replay(result, most_frames=3)
    with house_style():
        poster, limits = Poster(replay, still=False), set()
        for frame in replay.frames:
            poster.show(frame)
            limits.add(tuple(view.image.get_clim() for view in poster.views))
    (route,) = (line for line in poster.views[0].axes.lines if line.get_label() == "route")
    assert np.array_equal(route.get_xydata(), result.path)
    assert len(limits) == 1


def test_a_name_is_never_read_as_mathematics(tmp_path):
    name = r"$\nosuch{$ 煙"
    plot.write_plot(samples.named(name), tmp_path / "a.svg")
    assert name in (tmp_path / "a.svg").read_text()
