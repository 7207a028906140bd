"""Small random scenarios and maps, each a function of a seed."""

import numpy as np
from hypothesis import strategies
from PIL import Image

from cscp_ros.core.field.belief import Belief
from cscp_ros.loading import load_setup

seeds = strategies.integers(0, 2**32 - 1)

DYNAMICS = ("still", "decay", "drift", "gale", "matrix")


def random_setup(seed, dynamics, side=7, overrides=None):
    """A grid of ``side`` × about ``side`` points over a field of the given kind."""
    random = np.random.default_rng(seed)
    rows = side + int(random.integers(-1, 2))
    top = 2 * (rows - 1) / (side - 1)
    if random.random() < 0.6:
        lattice = random.integers(2, 5 if dynamics == "matrix" else 11, 2)
        basis, size = {"points": lattice, "width": random.uniform(0.8, 1.6) / lattice.max()}, 0
    else:
        size = random.integers(3, 12)
        centers = random.uniform(0, [2, top], (size, 2))
        basis = {"centers": centers, "width": random.uniform(0.15, 0.4, size)}
    size = size or lattice.prod()
    swirl = random.normal(size=(size, size)) / np.sqrt(size)
    change = {
        "still": {},
        "decay": {"decay": random.uniform(0.05, 1), "mean": random.uniform(0, 3, size)},
        "drift": {"diffusivity": 1e-3, "wind": random.normal(0, 0.02, 2), "decay": 0.01},
        "gale": {"diffusivity": 2e-3, "wind": random.normal(0, 0.4, 2)},
        "matrix": {"matrix": 2 * (swirl - swirl.T) - 0.02 * np.eye(size), "mean": 2},
    }[dynamics]
    corner = [[0, 0], [2, top]]
    start, goal = corner if random.random() < 0.5 else random.uniform(0, [2, top], (2, 2))
    scenario = {
        "time_step": 0.2,
        "workspace": {"x": [0, 2], "y": [0, top], "points": [side, rows]},
        "actor": {"start": start, "goal": goal, "speed": 1},
        "field": {
            "floor": random.uniform(0.3, 1),
            "basis": basis,
            "dynamics": {**change, "process_noise": 0.05},
            "prior": {"mean": 2, "variance": 4},
        },
        "sensors": {"count": 2, "noise_variance": 0.1},
    }
    return load_setup(scenario, overrides)


def random_belief(seed, size):
    random = np.random.default_rng(seed)
    root = random.normal(size=(size, size)) / np.sqrt(size)
    return Belief(random.normal(2, 2, size), root @ root.T + 0.1 * np.eye(size))


def ends(setup):
    actor = setup.scenario.actor
    return np.array(actor.start), np.array(actor.goal)


def write_map(folder, pixels, image="map.pgm", **keys):
    """A ``map_server`` map of ``pixels``, top row first. Returns the path of its YAML."""
    Image.fromarray(np.asarray(pixels, dtype=np.uint8)).save(folder / image)
    keys = {
        "image": image,
        "resolution": 1.0,
        "origin": [0.0, 0.0, 0.0],
        "negate": 0,
        "occupied_thresh": 0.65,
        "free_thresh": 0.25,
        **keys,
    }
    path = folder / "map.yaml"
    path.write_text(
        "".join(f"{key}: {value}\n" for key, value in keys.items() if value is not None)
    )
    return path
