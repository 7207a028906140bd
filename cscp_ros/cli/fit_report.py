"""What `cscp fit` tells the terminal: its progress, its model, and its doubts."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager

import numpy as np
from tqdm import tqdm

from cscp_ros.cli.layout_flags import tell
from cscp_ros.core.arrays import distances
from cscp_ros.fitting.learning.fit import Fit
from cscp_ros.fitting.learning.network import Network
from cscp_ros.formats.readings.log import Log
from cscp_ros.formats.readings.times import iso_date

# An error must be below this fraction of another to count as better.
BETTER = 0.98
# A station this many times as far out as most stretches the lattice until it resolves nothing.
STRAY = 10


@contextmanager
def progress() -> Iterator[Callable[[str], None]]:
    """A line for each stage, and on a terminal a count of the steps."""
    stages = set()
    with tqdm(bar_format="  step {n}, {elapsed}", disable=None, leave=False) as counter:

        def on_step(stage: str) -> None:
            if stage not in stages:
                stages.add(stage)
                counter.clear()
                tell(f"fitting: {stage}")
            counter.update()
            counter.refresh()

        yield on_step


def summary(log: Log, network: Network, fit: Fit) -> Iterator[str]:
    held_out, kernel, patch = fit.held_out, fit.process.kernel, fit.network.patch
    source = f"{len(network.stations):,} stations" if network.is_fixed else "a survey"
    first, last = (iso_date(round(t)) if log.dated else f"{t:g} s" for t in log.times[[0, -1]])
    width, height = map(_rounded, network.extent)
    change = ", and still" if kernel.is_still else f" and {_rounded(kernel.memory)} s"
    unit = f"patches of ground {_rounded(patch)} m wide" if patch else "stations"
    ratio = held_out.error / max(held_out.interpolation_error, 1e-300)
    yield f"{len(log.values):,} readings from {source}" + f", {first} to {last}" * log.timed
    yield f"  area      {width} × {height} m"
    yield (
        f"  field     mean {log.values.mean():.4g}, on a {fit.process.scale_name} scale; "
        f"alike over {_rounded(kernel.length)} m{change}"
    )
    if fit.basis:
        model = fit.basis.model
        columns, rows = map(len, model.basis.axes)
        memory = f"fade in {_rounded(1 / model.rate)} s" if model.rate else "stay"
        yield (
            f"  missions  {columns} × {rows} linear bases, whose departures from the mean "
            f"{memory}; noise {model.noise_variance**0.5:.3g}"
        )
    yield f"  error     RMSE {held_out.error:.4g} on held-out {unit}"
    yield f"  baseline  RMSE {held_out.interpolation_error:.4g} by inverse distance: {ratio:.2f}×"
    yield f"  interval  {held_out.coverage:.0%} of held-out readings lie in the 90% interval"


def doubts(log: Log, network: Network, fit: Fit) -> Iterator[str]:
    values, held_out = network.samples.values, fit.held_out
    if held_out.error >= BETTER * held_out.interpolation_error:
        yield (
            "the model does no better than plain interpolation: the stations may be too few, or "
            "too far apart for this field"
        )
    elif held_out.error >= BETTER * values.std():
        yield (
            "the model does no better than the plainest interpolation, the mean of all readings: "
            "at the stations' spacing the field is noise"
        )
    apart = distances(np.median(network.stations, axis=0), network.stations)
    if strays := (apart > STRAY * np.quantile(apart, 0.75)).sum():
        yield f"{strays} of the stations lie far from the rest; check their positions"
    if log.timed and not network.duration:
        yield "all readings are from one moment, so the field is taken to stay as it is"
    if (values < 0).mean() > 0.25:
        yield "many readings are below 0, where the planner counts only field.floor; add a constant"


def _rounded(value: float) -> str:
    return f"{float(f'{value:.3g}'):,.12g}"
