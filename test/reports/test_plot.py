from dataclasses import replace

import numpy as np
import pytest
from matplotlib.colors import to_rgb
from matplotlib.figure import Figure
from matplotlib.text import Text
from PIL import Image, ImageSequence

from cscp_ros import run_mission
from cscp_ros.cli.main import main
from cscp_ros.core.routes.route import Route
from cscp_ros.reports import plot
from cscp_ros.reports.drawing import animation
from cscp_ros.reports.drawing.charts import Charts
from cscp_ros.reports.drawing.maps import MapView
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


def test_in_an_animation_the_drones_fly_their_tracks_and_leave_readings(tmp_path, monkeypatch):
    result, shown, show = samples.survey(), [], MapView.show_sensors

    def spy(view, positions, tracks, readings, faulty):
        shown.append((positions, readings))
        show(view, positions, tracks, readings, faulty)

    monkeypatch.setattr(animation, "LONGEST_FLIGHT", 4 * animation.STEP)
    monkeypatch.setattr(MapView, "show_sensors", spy)
    plot.write_plot(result, tmp_path / "a.gif")

    tracks = [Route(rows[:, 1:], rows[:, 0]) for rows in result.tracks]
    for time in (2.5, 7.5, 12.5, 17.5):
        places = [track.at(time) for track in tracks]
        readings = next(each for at, each in shown if np.allclose(at, places))
        assert time - 1 <= readings.times.max() <= time
    with Image.open(tmp_path / "a.gif") as gif:
        assert gif.n_frames == 9


def test_a_poster_tells_of_waits_warnings_and_the_kind_of_bound():
    def words(result):
        replay = Replay(result, most_frames=2)
        poster = Poster(replay, still=True)
        poster.show(replay.frames[-1])
        return " ".join(text.get_text() for text in poster.figure.findobj(Text))

    free, on_grid = words(samples.waiting()), words(samples.paper())
    for phrase in ("wait 12 s", "Warning: sensor 1 is stuck", "fence", "faulty", "time flown"):
        assert (phrase in free, phrase in on_grid) == (True, False)
    assert ("among grid routes" in free, "among grid routes" in on_grid) == (False, True)


def test_an_early_huge_bound_does_not_flatten_the_later_ones():
    pairs = zip(samples.survey().history, (4.0, 0.06, 0.02), strict=True)
    history = tuple(replace(each, plan=replace(each.plan, regret_bound=b)) for each, b in pairs)
    axes = Figure().subplots()
    Charts(replace(samples.survey(), history=history)).draw("regret", axes)
    _, high, low = axes.transData.transform(axes.lines[0].get_xydata())[:, 1]
    assert axes.lines[0].get_xdata().tolist() == [0, 10, 20]
    assert high - low > 0.15 * axes.bbox.height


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
