"""`cscp check --plot`: the site before a mission."""

from pathlib import Path
from typing import Any

import numpy as np
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.colors import ListedColormap, to_rgba
from matplotlib.figure import Figure
from matplotlib.patches import Patch, Polygon, Rectangle
from matplotlib.patheffects import withStroke

from cscp_ros.core.arrays import Floats
from cscp_ros.formats.files import whole_file
from cscp_ros.reports.drawing.style import house_style, shortened
from cscp_ros.scenario.build_airspace import build_airspace
from cscp_ros.scenario.setup import Setup
from cscp_ros.views.homes import homes
from cscp_ros.views.palette import FENCE, INK, MUTED, ROUTE, SENSOR, TRACK, WALL
from cscp_ros.views.walls import walls

AIRSPACE_PIXELS = 400
MOST_LABELS = 16
INCHES, DPI = 8.0, 150


def write_site(setup: Setup, heard: dict[str, Floats], path: Path) -> None:
    """``heard`` has the place (2,) of each robot whose pose is known, by name."""
    left, right, bottom, top = setup.extent
    height = float(np.clip(INCHES * (top - bottom) / (right - left), 2, INCHES - 1.5))
    with house_style(), whole_file(path) as partial:
        figure = Figure((INCHES, height + 1), layout="constrained")
        axes = figure.add_subplot()
        handles = [*_draw_places(axes, setup, heard), *_draw_areas(axes, setup)]
        # A robot or a home that lies outside the workspace is what most needs to be seen.
        places = [*homes(setup.scenario).values(), *heard.values()]
        shown = np.array([(left, bottom), (right, top), *places])
        low, high = shown.min(axis=0), shown.max(axis=0)
        (x0, y0), (x1, y1) = low - (pad := 0.03 * max(high - low)), high + pad
        axes.set(xlim=(x0, x1), ylim=(y0, y1), aspect="equal", xlabel="x [m]", ylabel="y [m]")
        axes.ticklabel_format(style="plain")
        axes.set_title(shortened(setup.scenario.name, 70))
        figure.legend(handles=handles, loc="outside lower center", ncols=len(handles))
        figure.savefig(partial, format=path.suffix.lower()[1:], dpi=DPI, bbox_inches="tight")


def _draw_areas(axes: Axes, setup: Setup) -> list[Artist]:
    """Returns what the legend shall show."""
    keys, (left, right, bottom, top) = setup.scenario.sensors, setup.extent
    outline = Rectangle((left, bottom), right - left, top - bottom, fill=False, ec=MUTED, zorder=3)
    outline.set_label("workspace")
    handles: list[Artist] = [axes.add_patch(outline)]

    def shade(mask: Any, extent: Any, colour: Any, label: str) -> None:
        colours = ListedColormap([to_rgba(colour, 0), colour])
        axes.imshow(mask, colours, vmin=0, vmax=1, origin="lower", extent=extent)
        handles.append(Patch(fc=colour, label=label))

    if keys.rate or keys.vehicles:
        shares = (np.arange(AIRSPACE_PIXELS) + 0.5) / AIRSPACE_PIXELS
        lattice = np.meshgrid(left + shares * (right - left), bottom + shares * (top - bottom))
        inside = build_airspace(setup.scenario, setup.obstacles).contains(np.stack(lattice, -1))
        shade(inside, setup.extent, to_rgba(SENSOR, 0.14), "where sensors may go")
    if setup.obstacles:
        shade(*walls(setup.obstacles, setup.extent), to_rgba(WALL), "wall or unknown")
    style: dict[str, Any] = {"fill": False, "ec": FENCE, "lw": 1.2, "zorder": 3}
    areas = [Polygon(each, hatch="//", label="keep-out", **style) for each in keys.keep_out]
    fences = [Polygon(keys.fence, ls="--", label="fence", **style)] if keys.fence else []
    for polygon in areas + fences:
        axes.add_patch(polygon)
    return [*handles, *fences, *areas[:1]]


def _draw_places(axes: Axes, setup: Setup, heard: dict[str, Floats]) -> list[Artist]:
    """Returns what the legend shall show."""
    actor, places = setup.scenario.actor, homes(setup.scenario)

    def mark(points: Any, shape: str, size: float, label: str, **style: Any) -> list[Artist]:
        if not len(points):
            return []
        style = {"mec": "white", "mew": 1.2, "zorder": 5, **style}
        return list(axes.plot(*np.transpose(points), shape, ms=size, label=label, **style))

    named = (places if setup.scenario.sensors.vehicles else {}) | heard
    for name, place in named.items() if len(named) <= MOST_LABELS else ():
        label = axes.annotate(name, tuple(place), (0, 10), textcoords="offset points", ha="center")
        label.set(size=8, zorder=6, path_effects=[withStroke(linewidth=2.5, foreground="white")])
    return [
        *mark([actor.start], "s", 8.5, "start", color=ROUTE),
        *mark([actor.goal], "*", 16, "goal", color=ROUTE),
        *mark(list(places.values()), "o", 14, "home", mfc="none", mec=TRACK, mew=1.6),
        *mark(list(heard.values()), "D", 5, "heard here", color=INK, mew=0.6),
    ]
