"""One look for every picture."""

import io
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any, NamedTuple

import matplotlib.style
import numpy as np
from cycler import cycler
from matplotlib.axis import Axis
from matplotlib.colors import Colormap, ListedColormap
from matplotlib.figure import Figure
from matplotlib.ticker import LogLocator, NullFormatter

from cscp_ros.core.mission.progress import rounded
from cscp_ros.views.palette import ALARM, FAINT, INK, MUTED, RAMPS, ROUTE

__all__ = ["ALARM", "INK", "MUTED", "ROUTE"]

# Okabe and Ito's colours, which colour-blind readers can tell apart.
SERIES = ["#0072b2", "#d55e00", "#009e73", "#cc79a7", "#e69f00", "#56b4e9", "#000000", "#999999"]
# Bands read like contours, and keep an animation small.
BANDS = 24


class Look(NamedTuple):
    title: str
    colours: Colormap


LOOKS = {
    name: Look(ramp.title, ListedColormap(ramp.at(np.linspace(0, 1, BANDS))))
    for name, ramp in RAMPS.items()
}

_SETTINGS: dict[str, Any] = {
    "text.parse_math": False,  # A $ in a scenario's name is a dollar.
    "font.size": 9,
    "text.color": INK,
    "axes.titlesize": 10,
    "axes.titleweight": "bold",
    "axes.titlelocation": "left",
    "axes.labelcolor": MUTED,
    "axes.edgecolor": "#c5cad3",
    "axes.spines.top": False,
    "axes.spines.right": False,
    "axes.axisbelow": True,
    "axes.formatter.useoffset": False,
    "axes.prop_cycle": cycler(color=SERIES),
    "grid.color": FAINT,
    "xtick.color": MUTED,
    "ytick.color": MUTED,
    "xtick.labelsize": 8,
    "ytick.labelsize": 8,
    "legend.fontsize": 8,
    "legend.frameon": False,
    "legend.handlelength": 1.6,
    "lines.linewidth": 1.8,
    "svg.hashsalt": "cscp",
}


@contextmanager
def house_style() -> Iterator[None]:
    """Figures are made and saved inside this, whatever the user's matplotlibrc says."""
    with matplotlib.style.context(["default", _SETTINGS]), warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph .* missing")
        yield


def label_logarithmic(axis: Axis, unit: str = "") -> None:
    """Plain numbers, and enough of them on a short range."""
    low, high = axis.get_view_interval()
    if 30 * low < high < 300 * low:
        axis.set_major_locator(LogLocator(subs=(1, 3)))
    elif high < 300 * low:
        axis.set_major_locator(LogLocator(subs=(1, 2, 5) if high > 6 * low else range(1, 10)))
    axis.set_major_formatter(lambda value, _: rounded(value) + unit)
    axis.set_minor_formatter(NullFormatter())
    axis.set_tick_params(which="minor", length=0)


def shortened(text: str, most: int) -> str:
    return text if len(text) <= most else text[: most - 1] + "…"


def to_png(figure: Figure, dpi: int = 130) -> bytes:
    content = io.BytesIO()
    figure.savefig(content, format="png", dpi=dpi)
    return content.getvalue()
