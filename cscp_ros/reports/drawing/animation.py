"""A mission as a looping GIF."""

from collections.abc import Iterator
from itertools import pairwise
from pathlib import Path

import numpy as np
from matplotlib.backends.backend_agg import FigureCanvasAgg
from PIL import Image

from cscp_ros.reports.drawing.poster import Poster
from cscp_ros.reports.replay import Frame, Replay

DPI = 96
EXACT_COLOURS = 100
# In milliseconds.
WHOLE_MISSION, LONGEST_ROUND, FLIGHT_STEP, LAST_ROUND = 12_000, 600, 50, 3_000
FLIGHT_STEPS = 7
MOST_ROUNDS_WITH_FLIGHTS = 25


def write_gif(replay: Replay, path: Path) -> None:
    film = _Film(replay)
    palette = film.palette()
    pictures, durations = [], []
    for picture, duration in film.shots():
        pictures.append(picture.quantize(palette=palette, dither=Image.Dither.NONE))
        durations.append(duration)
    first, *rest = pictures
    first.save(path, "GIF", save_all=True, append_images=rest, duration=durations, loop=0)


class _Film:
    """Draws each round once, and the sensors over it as often as they move."""

    def __init__(self, replay: Replay) -> None:
        self._frames, self._poster = replay.frames, Poster(replay, still=False)
        self._poster.figure.set_dpi(DPI)
        self._canvas = FigureCanvasAgg(self._poster.figure)
        self._moving = [artist for view in self._poster.views for artist in view.sensor_artists]
        for artist in self._moving:
            artist.set_animated(True)

    def palette(self) -> Image.Image:
        """One for all pictures, so that what stays the same does not flicker."""
        samples = [self._round(self._frames[i]) for i in (0, len(self._frames) // 2, -1)]
        sheet = Image.fromarray(np.vstack([np.asarray(each) for each in samples]))
        # The colours of large areas are kept exactly; the others are for edges and text.
        counts = sheet.getcolors(sheet.width * sheet.height) or []
        common = [colour for _, colour in sorted(counts, reverse=True)[:EXACT_COLOURS]]
        palette = sheet.quantize(255 - EXACT_COLOURS, Image.Quantize.MAXCOVERAGE)
        colours = np.append(np.array(common), palette.getpalette() or []).reshape(-1, 3)
        # Pillow matches coarsely, and would grey the page.
        colours[colours.min(axis=1) >= 248] = 255
        palette.putpalette(colours.ravel().tolist())
        return palette

    def shots(self) -> Iterator[tuple[Image.Image, int]]:
        frames = self._frames
        pause = min(WHOLE_MISSION // len(frames), LONGEST_ROUND)
        for frame, following in pairwise(frames):
            yield self._round(frame), pause
            if len(frames) <= MOST_ROUNDS_WITH_FLIGHTS:
                yield from ((each, FLIGHT_STEP) for each in self._flight(frame, following))
        yield self._round(frames[-1]), LAST_ROUND

    def _round(self, frame: Frame) -> Image.Image:
        self._poster.show(frame)
        self._canvas.draw()
        self._backdrop = self._canvas.copy_from_bbox(self._poster.figure.bbox)
        return self._with_sensors()

    def _flight(self, frame: Frame, following: Frame) -> Iterator[Image.Image]:
        origins, sites = frame.record.positions, following.record.positions
        for share in (1 - np.cos(np.linspace(0, np.pi, FLIGHT_STEPS + 1)[1:])) / 2:
            for view in self._poster.views:
                view.show_sensors_between(origins, origins + share * (sites - origins))
            yield self._with_sensors()

    def _with_sensors(self) -> Image.Image:
        self._canvas.restore_region(self._backdrop)
        for artist in self._moving:
            self._poster.figure.draw_artist(artist)
        return Image.fromarray(np.asarray(self._canvas.buffer_rgba())).convert("RGB")
