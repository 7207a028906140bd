"""A mission as a looping GIF."""

from collections.abc import Iterator
from itertools import pairwise
from pathlib import Path
from typing import Any

import numpy as np
from matplotlib.backends.backend_agg import FigureCanvasAgg
from numpy.typing import NDArray
from PIL import Image

from cscp_ros.core.arrays import Floats
from cscp_ros.core.routes.route import Route
from cscp_ros.core.sensing.readings import Readings
from cscp_ros.reports.drawing.poster import Poster
from cscp_ros.reports.replay import Frame, Replay
from cscp_ros.views.labels import sensor_troubles

DPI = 96
EXACT_COLOURS = 100
# In milliseconds.
WHOLE_MISSION, LONGEST_ROUND, LONGEST_FLIGHT, STEP, LAST_ROUND = 12_000, 600, 1_500, 50, 3_000
STEPS_TO_A_SITE = 7
MOST_ROUNDS_WITH_HOPS = 25
# The share of a flight in which one round's picture turns into the next.
DISSOLVING = 0.17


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
        self._replay, self._frames = replay, replay.frames
        self._poster = Poster(replay, still=False)
        self._poster.figure.set_dpi(DPI)
        self._canvas = FigureCanvasAgg(self._poster.figure)
        self._backdrop: NDArray[Any] = np.zeros(1)

    def palette(self) -> Image.Image:
        """One for all pictures, so that what stays the same does not flicker."""
        samples = [self._round(self._frames[i]) for i in (0, len(self._frames) // 4, -1)]
        dissolving = [Image.blend(samples[0], samples[2], share) for share in (0.15, 0.35, 0.6)]
        sheet = Image.fromarray(np.vstack([np.asarray(each) for each in samples]))
        # The colours of large areas are kept exactly; the others are for edges and text.
        counts = sheet.getcolors(sheet.width * sheet.height) or []
        common = [colour for _, colour in sorted(counts, reverse=True)[:EXACT_COLOURS]]
        sheet = Image.fromarray(np.vstack([np.asarray(each) for each in (sheet, *dissolving)]))
        palette = sheet.quantize(255 - EXACT_COLOURS, Image.Quantize.MAXCOVERAGE)
        colours = np.append(np.array(common), palette.getpalette() or []).reshape(-1, 3)
        # Pillow matches coarsely, and would grey the page.
        colours[colours.min(axis=1) >= 248] = 255
        palette.putpalette(colours.ravel().tolist())
        return palette

    def shots(self) -> Iterator[tuple[Image.Image, int]]:
        """Each picture, and its milliseconds."""
        frames = self._frames
        share = WHOLE_MISSION // len(frames)
        if self._replay.in_flight:
            steps = min(share, LONGEST_FLIGHT) // STEP
            for index in range(len(frames) - 1):
                yield from ((each, STEP) for each in self._flight(index, steps))
        else:
            for frame, following in pairwise(frames):
                yield self._round(frame), min(share, LONGEST_ROUND)
                if len(frames) <= MOST_ROUNDS_WITH_HOPS:
                    yield from ((each, STEP) for each in self._hop(frame, following))
        yield self._round(frames[-1]), LAST_ROUND

    def _round(self, frame: Frame) -> Image.Image:
        self._poster.show(frame)
        for artist in self._poster.moving_artists:
            artist.set_animated(True)
        self._canvas.draw()
        self._backdrop = np.array(self._canvas.buffer_rgba())
        return self._shoot()

    def _flight(self, index: int, steps: int) -> Iterator[Image.Image]:
        """The sensors fly on and leave their readings, while the round before dissolves."""
        before, frame, following = (self._frames[max(index + step, 0)] for step in (-1, 0, 1))
        old_backdrop, _ = self._backdrop, self._round(frame)
        new_backdrop, start, coming = self._backdrop, frame.record.time, following.readings
        old_route, route = (_evenly(each.record.plan.route) for each in (before, frame))
        dissolving = int(DISSOLVING * steps) if index else 0
        for step, time in enumerate(np.linspace(start, following.record.time, steps + 1)[:-1]):
            if step <= dissolving:
                share = (1 - np.cos(np.pi * (step + 1) / (dissolving + 1))) / 2
                blend = share * new_backdrop + (1 - share) * old_backdrop
                self._backdrop = blend.round().astype(np.uint8)
                for view in self._poster.views:
                    view.show_route(share * route + (1 - share) * old_route)
            self._poster.show_time(frame, time)
            tracks = [_until(track, time) for track in following.tracks]
            new = coming[(coming.times > start) & (coming.times <= time)]
            yield self._with_sensors(frame, tracks, Readings.joined([frame.readings, new]))

    def _hop(self, frame: Frame, following: Frame) -> Iterator[Image.Image]:
        """The sensors go straight to their next sites."""
        origins, sites = frame.record.positions, following.record.positions
        for share in (1 - np.cos(np.linspace(0, np.pi, STEPS_TO_A_SITE + 1)[1:])) / 2:
            lines = np.stack([origins, origins + share * (sites - origins)], axis=1)
            yield self._with_sensors(frame, list(lines), frame.readings)

    def _with_sensors(self, frame: Frame, tracks: list[Floats], readings: Readings) -> Image.Image:
        positions = np.array([track[-1] if len(track) else (np.nan, np.nan) for track in tracks])
        faulty = list(map(bool, sensor_troubles(frame.record)))
        for view in self._poster.views:
            view.show_sensors(positions, tracks, readings, faulty)
        return self._shoot()

    def _shoot(self) -> Image.Image:
        pixels = np.asarray(self._canvas.buffer_rgba())
        pixels[:] = self._backdrop
        for artist in self._poster.moving_artists:
            self._poster.figure.draw_artist(artist)
        return Image.fromarray(pixels).convert("RGB")


def _evenly(route: Route) -> Floats:
    """The same number of points along any route, so that one can glide into another."""
    by_distance = Route.at_speed(route.points, 0.0, 1.0)
    return by_distance.at(np.linspace(0, by_distance.duration, 400))


def _until(track: Route, time: float) -> Floats:
    return track.between(min(track.times[0], time), time).points if len(track) else track.points
