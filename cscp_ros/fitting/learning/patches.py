"""Patches of ground to hold out, so that they lie as far from a reading as unvisited ground does.

Along a survey's line a reading's neighbours are metres away, so holding out single readings would
test nothing that a user will ask.
"""

import numpy as np
from scipy.spatial import Delaunay, KDTree, QhullError

from cscp_ros.core.arrays import Floats, Indices
from cscp_ros.fitting.estimation.samples import distinct

FOLDS = 5
FEWEST_FOR_PATCHES, MOST_PLACES, PROBES = 30, 20_000, 3600
# How many patches may lie along the area's longer side.
ACROSS = (64, 48, 36, 28, 22, 17, 13, 10, 8, 6, 5, 4)
# Distances are compared at these quantiles: the ground between lines, and that in wide holes.
QUANTILES = (0.5, 0.95)


def folds_of(groups: Indices) -> Indices:
    """For each item, a fold that it shares with its group."""
    count = groups.max() + 1
    return (np.random.default_rng(0).permutation(count) % min(FOLDS, count))[groups]


def squares(points: Floats, corner: Floats, side: float) -> Indices:
    """The square that each point lies in, counted from 0."""
    return distinct(np.floor((points - corner) / side))[1]


def patch_side(places: Floats) -> float:
    """For distinct ``places`` (n, 2); 0 if holding out single ones leaves gaps as wide."""
    corner, extent = places.min(axis=0), float(np.ptp(places, axis=0).max())
    places = places[np.random.default_rng(0).permutation(len(places))[:MOST_PLACES]]
    gaps = _usual_gaps(places)

    def widened(groups: Indices) -> Floats:
        return _held_out_gaps(places, groups) / gaps.clip(min=1e-30)

    if len(places) < FEWEST_FOR_PATCHES or widened(np.arange(len(places))).max() >= 0.7:
        return 0.0
    sides = [1.0001 * extent / count for count in ACROSS]
    wide = (side for side in sides if widened(squares(places, corner, side)).min() >= 1)
    return next(wide, sides[-1])


def _usual_gaps(places: Floats) -> Floats:
    """From the ground among the places to the nearest of them."""
    low, sides = places.min(axis=0), np.ptp(places, axis=0)
    probes = low + sides * np.random.default_rng(0).random((PROBES, 2))
    try:
        probes = probes[Delaunay(places[:2000] - low).find_simplex(probes - low) >= 0]
    except (QhullError, ValueError):  # They lie on one line.
        probes = probes[:0]
    return np.quantile(KDTree(places).query(probes)[0] if len(probes) else 0, QUANTILES)


def _held_out_gaps(places: Floats, groups: Indices) -> Floats:
    folds = folds_of(groups)
    if not folds.any():
        return np.zeros(len(QUANTILES))
    gaps = [KDTree(places[folds != k]).query(places[folds == k])[0] for k in np.unique(folds)]
    return np.quantile(np.concatenate(gaps), QUANTILES)
