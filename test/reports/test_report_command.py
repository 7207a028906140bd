import subprocess
import sys

import pytest

from cscp_ros.cli.main import main
from support import ROOT
from support import sample_results as samples


@pytest.fixture
def saved(tmp_path):
    samples.only_round_0().save(tmp_path / "result.json")
    return tmp_path / "result.json"


def report(source, output, *flags):
    return main(["report", str(source), "--output", str(output), *flags])


def test_a_result_is_reported_without_ros(saved, tmp_path):
    script = (
        "import sys; sys.modules['rclpy'] = sys.modules['cscp_ros.msg'] = None;"
        "from cscp_ros.cli.main import main; sys.exit(main())"
    )
    page = tmp_path / "new" / "report.html"
    arguments = [sys.executable, "-c", script, "report", saved, "--output", page]
    assert subprocess.run(arguments, cwd=ROOT, check=False).returncode == 0
    assert "reached its limit of rounds" in page.read_text()


@pytest.mark.parametrize("number", ["0", "2"])
def test_a_mission_that_is_not_there_is_refused(saved, tmp_path, capsys, number):
    assert report(saved, tmp_path / "report.html", "--mission", number) == 2
    assert "holds 1 mission" in capsys.readouterr().err


@pytest.mark.parametrize(("keep", "cause"), [(0, "empty"), (500, "cut off")])
def test_a_damaged_result_leaves_an_earlier_report_alone(saved, tmp_path, capsys, keep, cause):
    saved.write_bytes(saved.read_bytes()[:keep])
    (tmp_path / "report.html").write_text("earlier")
    assert report(saved, tmp_path / "report.html") == 2
    assert cause in capsys.readouterr().err
    assert (tmp_path / "report.html").read_text() == "earlier"


def test_a_report_never_overwrites_its_source(saved, capsys):
    before = saved.read_bytes()
    assert report(saved, saved) == 2
    assert "overwrite" in capsys.readouterr().err
    assert saved.read_bytes() == before
