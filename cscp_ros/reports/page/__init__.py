"""`cscp report`: one mission as one web page."""

from collections.abc import Sequence
from pathlib import Path

import yaml

from cscp_ros.core.mission.progress import learned_in_words
from cscp_ros.formats.files import write_text
from cscp_ros.formats.result import Result
from cscp_ros.reports.drawing.style import house_style
from cscp_ros.reports.page import pictures, player, tables
from cscp_ros.reports.pages import render
from cscp_ros.reports.replay import Replay
from cscp_ros.reports.wording import outcome, sensor_notes, status_of

MOST_FRAMES = 120


def write_report(result: Result, path: Path, notes: Sequence[str] = ()) -> None:
    """``notes`` say where the result came from."""
    replay = Replay(result, MOST_FRAMES)
    with house_style():
        route_map, charts = pictures.route_map(replay), pictures.charts(result)
    page = render(
        "report.html.j2",
        result=result,
        outcome=outcome(result),
        status=status_of(result),
        learned=learned_in_words(result.learned) if result.learned else "",
        notes=[*notes, *sensor_notes(result)],
        figures=tables.key_figures(result),
        route_map=route_map,
        charts=charts,
        stage=player.stage(replay),
        frames=player.frames(replay),
        rows=[tables.shown_row(frame.record) for frame in replay.frames],
        csv=tables.rounds_csv(result).encode(),
        scenario=yaml.safe_dump(
            result.scenario.to_dict(), sort_keys=False, default_flow_style=None, allow_unicode=True
        ),
    )
    write_text(path, page)
