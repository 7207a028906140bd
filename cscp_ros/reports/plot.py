"""`cscp run --plot`: a mission as a still or an animation."""

from pathlib import Path

from cscp_ros.core.errors import InputError
from cscp_ros.formats.files import whole_file
from cscp_ros.formats.result import Result
from cscp_ros.reports.drawing.animation import write_gif
from cscp_ros.reports.drawing.poster import Poster
from cscp_ros.reports.drawing.style import house_style
from cscp_ros.reports.replay import Replay

SUFFIXES = (".png", ".svg", ".pdf", ".gif")
MOST_FRAMES = 60
# A still shows the last round, but its colours span the whole mission.
FRAMES_FOR_SCALES = 4
STILL_DPI = 150


def check_plot_path(path: Path) -> None:
    if path.suffix.lower() not in SUFFIXES:
        raise InputError(
            f"{path}: a plot's name must end in .png, .svg, .pdf, or .gif to animate it"
        )


def write_plot(result: Result, path: Path) -> None:
    check_plot_path(path)
    kind = path.suffix.lower()[1:]
    replay = Replay(result, MOST_FRAMES if kind == "gif" else FRAMES_FOR_SCALES)
    with house_style(), whole_file(path) as partial:
        if kind == "gif":
            write_gif(replay, partial)
        else:
            poster = Poster(replay, still=True)
            poster.show(replay.frames[-1])
            poster.figure.savefig(partial, format=kind, dpi=STILL_DPI)
