"""The report, in a real browser."""

import csv
import io

import numpy as np
import pytest
from PIL import Image

from cscp_ros import run_mission
from cscp_ros.core.mission.progress import rounded
from cscp_ros.reports import page as report
from cscp_ros.reports.drawing.style import LOOKS
from cscp_ros.reports.page import write_report
from support import sample_results as samples
from support.browsing import chromium, visiting

pytestmark = pytest.mark.filterwarnings("error::UserWarning", "error::RuntimeWarning")


@pytest.fixture(scope="module")
def browser():
    with chromium() as launched:
        yield launched


@pytest.fixture
def report_of(browser, tmp_path):
    def visit(result, **window):
        write_report(result, tmp_path / "report.html")
        return visiting(browser, tmp_path / "report.html", **window)

    return visit


def downloaded_rounds(page):
    with page.expect_download() as download:
        page.click("#csv")
    return list(csv.DictReader(io.StringIO(download.value.path().read_text(encoding="utf-8"))))


def layers(page):
    images = page.locator("[data-layer]").all()
    return {each.get_attribute("data-layer"): each.get_attribute("href") for each in images}


def test_the_page_tells_the_outcome_and_gives_every_round_as_csv(report_of):
    result = samples.paper()
    with report_of(result) as page:
        sentence, rows = page.inner_text("#outcome"), downloaded_rounds(page)
    assert f"converged after {result.rounds} rounds" in sentence
    assert f"no route is more than {result.regret_bound:.1%} better among grid routes" in sentence
    for row, entry in zip(rows, result.to_dict()["history"], strict=True):
        for name in ("round", "time", "expected_cost", "cost_variance", "true_cost"):
            assert float(row[name]) == pytest.approx(entry[name])
        assert [float(row[f"sensor_1_{axis}"]) for axis in "xy"] == pytest.approx(
            entry["sensors"][1]
        )
    assert float(rows[-1]["sensor_travel"]) == pytest.approx(result.sensor_travel)


def test_the_slider_moves_the_maps_the_sensors_the_rivals_and_the_charts(report_of):
    result = samples.certified()

    def state(page):
        opacity = float(page.locator("#rivals path").first.get_attribute("opacity"))
        return layers(page), opacity, page.locator("#regret-chart .cursor").bounding_box()["x"]

    with report_of(result) as page:
        late_maps, late_opacity, late_cursor = state(page)
        page.focus("#slider")
        page.keyboard.press("Home")
        page.keyboard.press("ArrowRight")
        maps, opacity, cursor = state(page)
        assert page.inner_text("#caption").startswith("Round 1 ")
        circles = page.locator("#sensors circle").all()
        drawn = [[float(each.get_attribute(axis)) for axis in ("cx", "cy")] for each in circles]
    assert all(maps[name] != late_maps[name] for name in ("estimate", "uncertainty", "error"))
    assert opacity > late_opacity
    assert cursor < late_cursor
    sites = result.history[1].positions
    assert np.allclose(drawn, 300 + sites * (300, -300), atol=0.1)


def test_a_hazard_shows_where_it_is(report_of):
    state = np.zeros(25)
    state[18] = 9  # The basis at (0.5, 0.5).
    result = run_mission("paper", {"simulation.initial_state": state, "stop.max_rounds": 0})
    with report_of(result) as page:
        shot = page.locator("svg[aria-label='True threat']").screenshot()
    picture = Image.open(io.BytesIO(shot)).convert("RGB")
    for (across, down), level in (((0.75, 0.25), 1.0), ((0.75, 0.75), 0.0), ((0.25, 0.25), 0.0)):
        pixel = picture.getpixel((across * picture.width, down * picture.height))
        assert np.allclose(pixel, LOOKS["truth"].colours(level, bytes=True)[:3], atol=15)


def test_play_runs_from_the_first_round_to_the_last_and_stops(report_of):
    with report_of(run_mission("paper", {"stop.max_rounds": 2})) as page:
        page.clock.install()
        page.clock.pause_at(page.evaluate("Date.now() / 1000") + 60)
        page.click("#play")
        assert (page.input_value("#slider"), page.inner_text("#play")) == ("0", "Pause")
        page.clock.run_for(5000)
        assert (page.input_value("#slider"), page.inner_text("#play")) == ("2", "Play")


@pytest.mark.parametrize(
    ("sample", "words"),
    [
        (samples.moving, "the robot is at its goal, having met an exposure of"),
        (samples.wrong_model, "Warning: readings keep falling outside"),
        (samples.only_round_0, "after 0 rounds and 0 readings"),
        (samples.start_is_goal, "the robot is at its goal."),
        (samples.failed_at_once, "failed no pose came from <uav1>"),
    ],
)
def test_an_unusual_mission_is_told_as_it_was_and_fits_a_phone(report_of, sample, words):
    with report_of(sample(), width=380) as page:
        assert words in page.inner_text("header")
        assert page.evaluate("document.documentElement.scrollWidth") <= 380


def test_a_survey_shows_its_tracks_readings_waits_and_what_was_learned(report_of):
    result = samples.waiting()
    with report_of(result) as page:
        header = page.inner_text("header")
        assert f"ran out of time after 20 s of flight and {result.measurements} readings" in header
        assert f"length {rounded(result.learned['length'], 2)} m" in header
        assert "sensor 1 was set aside as faulty" in header
        assert "grid" not in header
        assert page.text_content("#waits text") == "wait 12 s"
        assert page.get_attribute("#waits circle", "cx") == f"{100 * 600 / 320:g}"
        assert page.get_attribute("#tracks", "d").count("M") == 3
        dots = page.get_attribute("#dot-edges", "d").count("M")
        assert 0.8 * result.measurements < dots <= result.measurements
        assert "sensor 0 took 10 readings" in page.inner_text("#readings")
        page.fill("#slider", "1")
        assert page.inner_text("#caption").startswith("10 s flown")
        assert page.locator("#waits text").count() == 0


def test_real_vehicles_have_no_truth_and_their_faults_are_named(report_of):
    with report_of(samples.real_vehicles()) as page:
        assert set(layers(page)) == {"estimate", "uncertainty", "information"}
        assert "No reading came from uav2 in 2 of 4 rounds" in page.inner_text("header")
        assert "1 wild reading of uav1" in page.inner_text("header")
        assert page.inner_text("#readings .faulty") == "uav1 read 1,000,000, which was set aside"
        page.fill("#slider", "3")
        assert page.inner_text("#readings .faulty") == "uav2 gave no reading"
        assert page.locator("#sensors circle").count() == 1
        row = downloaded_rounds(page)[3]
    assert (row["readings"], row["sensor_1_reading"], row["true_cost"]) == ("1", "", "")


@pytest.mark.parametrize(
    ("name", "cell"), [("</title><script>alert(1)</script> ü", None), ("=1+1", "'=1+1")]
)
def test_a_name_stays_text_in_the_page_and_the_csv(report_of, name, cell):
    with report_of(samples.named(name)) as page:
        assert page.inner_text("h1") == name
        assert downloaded_rounds(page)[0]["scenario"] == (cell or name)


def test_a_long_mission_thins_its_slider_and_says_so(report_of, monkeypatch):
    monkeypatch.setattr(report, "MOST_FRAMES", 5)
    result = samples.paper()
    with report_of(result) as page:
        assert page.get_attribute("#slider", "max") == "4"
        assert page.inner_text("#caption").startswith(f"Round {result.rounds} ")
        assert f"5 of the {result.rounds + 1} rounds" in page.inner_text("main")
        assert len(downloaded_rounds(page)) == result.rounds + 1
