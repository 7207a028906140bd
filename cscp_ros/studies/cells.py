"""A batch's statistics, as the cells of a table."""

import math
from collections.abc import Sequence

import numpy as np

from cscp_ros.core.arrays import Floats, Mask
from cscp_ros.studies.arms import Batch, quartiles

NOTHING = "–"
SPREAD = "A figure with brackets is the median over the seeds, with the quartiles."
CRITERIA = {"regret": "regret", "crmi": "CRMI", "smi": "SMI", "random": "random"}


def number(value: float, style: str = ".3g") -> str:
    if not math.isfinite(value):
        return NOTHING
    return f"{value:,.0f}" if style.endswith("g") and 999 < abs(value) < 1e9 else f"{value:{style}}"


def ratio(above: float, below: float) -> str:
    return f"{above / below:.2f}×" if below > 0 and math.isfinite(above) else NOTHING


def spread(values: Floats, style: str = ".3g") -> str:
    low, middle, high = (number(each, style) for each in quartiles(values))
    return f"{middle} ({low} to {high})" if len(values) > 1 else middle


def to_converge(batch: Batch, figure: str = "rounds") -> str:
    """Where most missions ended otherwise, their median is only a lower limit."""
    values = batch.values(figure)
    if len(values) and 2 * batch.converged <= len(values):
        return f"over {number(batch.median(figure), '.4g')}"
    return spread(values.round(), ".4g")


def converged(batch: Batch) -> str:
    return f"{batch.converged} of {len(batch.outcomes)}"


def share(flags: Floats | Mask) -> str:
    return f"{np.sum(flags):.0f} of {len(flags)} ({np.mean(flags):.1%})" if len(flags) else NOTHING


def seeds_in_words(seeds: Sequence[int]) -> str:
    if len(seeds) == 1:
        return f"seed {seeds[0]}"
    is_range = list(seeds) == list(range(seeds[0], seeds[0] + len(seeds)))
    return f"seeds {seeds[0]} to {seeds[-1]}" if is_range else f"{len(seeds)} seeds"
