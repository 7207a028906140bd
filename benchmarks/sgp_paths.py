"""Plans the yards' flights with SGP-Tools, for `benchmarks.baselines` to fly.

    python -m venv sgp && sgp/bin/pip install sgptools==2.0.7
    sgp/bin/python benchmarks/sgp_paths.py DIR/sgp_paths.json

It brings TensorFlow, hence an environment of its own. Its paths depend on the start and the
distance, but not on the field. The starts here, and their mirror images, lie within 14 m of
every yard's.
"""

import argparse
import json
from pathlib import Path

import gpflow
import numpy as np
from sgptools.core.transformations import IPPTransform
from sgptools.methods import get_method
from sgptools.utils.misc import get_inducing_pts
from sgptools.utils.tsp import run_tsp

SIDE, DRONES, SPEED = 320, 3, 8
START_X, START_YS = 20, (34, 62, 90, 118, 146)
SECONDS = (80, 160, 240)
UNIT = 10  # Metres, so that its default steps and penalties suit the yard.
# The median of what our model learns in yards that are not held out, on a log scale.
LENGTH, NOISE_SHARE = 47, 0.02
WAYPOINT_SPACING, SAMPLES_A_SEGMENT = 45, 4
ROUTING_SECONDS = 20  # On the wall clock, so a busy machine gives worse paths.


def plan(start: np.ndarray, distance: float) -> np.ndarray:
    """Waypoints (drones, n, 2), by continuous sensing within a distance budget for each drone."""
    axis = (np.arange(24) + 0.5) * SIDE / 24 / UNIT
    area = np.stack(np.meshgrid(axis, axis), axis=-1).reshape(-1, 2)
    starts, budget = np.tile(start / UNIT, (DRONES, 1)), distance / UNIT
    waypoints = 2 + round(distance / WAYPOINT_SPACING)
    transform = IPPTransform(
        SAMPLES_A_SEGMENT, budget, DRONES, Xu_fixed=starts[:, None], constraint_weight=100
    )
    method = get_method("ContinuousSGP")(
        waypoints,
        area,
        gpflow.kernels.Matern32(lengthscales=LENGTH / UNIT),
        NOISE_SHARE,
        transform,
        DRONES,
        X_init=first_guess(area, starts, budget, waypoints).reshape(-1, 2),
    )
    return UNIT * method.optimize(max_steps=200, optimizer="tf.Adam", learning_rate=0.1)


def first_guess(area: np.ndarray, starts: np.ndarray, budget: float, waypoints: int) -> np.ndarray:
    """Its own routing through evenly spread points, as many as the budget can visit."""
    # A tour of n even points in a square is about √n sides long.
    count = max(2 * DRONES, round((DRONES * budget * UNIT / SIDE - 0.5) ** 2))
    points = get_inducing_pts(area, min(count, len(area) // 3))
    paths, _ = run_tsp(
        points,
        DRONES,
        2 * budget,
        resample=waypoints,
        start_nodes=starts,
        time_limit=ROUTING_SECONDS,
    )
    return paths


def main() -> None:
    parser = argparse.ArgumentParser(description="Plan the yards' flights with SGP-Tools.")
    parser.add_argument("output", type=Path, metavar="FILE")
    output, plans = parser.parse_args().output, []
    np.random.seed(0)  # Its clustering draws from the global generator.
    for seconds in SECONDS:
        for y in START_YS:
            paths = plan(np.array([START_X, y], dtype=float), SPEED * seconds)
            lengths = np.linalg.norm(np.diff(paths, axis=1), axis=2).sum(axis=1)
            print(f"{seconds} s from y = {y}: {lengths.round()} m", flush=True)
            plans.append({"seconds": seconds, "y": y, "paths": paths.round(2).tolist()})
    output.parent.mkdir(parents=True, exist_ok=True)
    output.write_text(json.dumps(plans))


if __name__ == "__main__":
    main()
