"""How fitted models fare on real hazards. docs/fitting.md has the figures and the data's sources.

    python benchmarks/real_data.py DATA_FOLDER accuracy
    python benchmarks/real_data.py DATA_FOLDER missions

Every model comes from `cscp fit` with no flags, and sees none of the readings that score it.
"""

import argparse
import contextlib
import io
import tempfile
import warnings
from collections.abc import Iterator
from pathlib import Path

import numpy as np
import pandas as pd
from sklearn.gaussian_process import GaussianProcessRegressor
from sklearn.gaussian_process.kernels import ConstantKernel, Matern, WhiteKernel

from cscp_ros.cli.main import main as cscp
from cscp_ros.formats.georeference import Projection
from cscp_ros.in_process import one_blas_thread, simulate
from cscp_ros.loading import load_setup
from cscp_ros.scenario.setup import Setup
from cscp_ros.simulation.scoring import exposure
from cscp_ros.simulation.truth import LoggedTruth, inverse_distance

FILES = {
    "camp_fire_box": "camp_fire/pm25.csv",
    "harvey": "harvey_rain/rain_15min.csv",
    "noaa": "noaa_tmax/tmax_1993.csv",
    "camp_fire_all": "camp_fire/pm25.csv",
}
FOLDS = 5
GP_EVERY = 7  # It is fitted afresh for each time step, so it is scored on every seventh.
CRITERIA = ("regret", "crmi", "smi", "random")
SENSORS, ROUNDS = 4, (1, 2, 4)


def read(folder: Path, name: str) -> pd.DataFrame:
    table = pd.read_csv(folder / FILES[name])
    if name == "camp_fire_box":
        table = table[table.lat.between(37, 40.5) & table.lon.between(-123.3, -120.5)]
    return table


def quietly(*arguments: object) -> None:
    output = io.StringIO()
    with contextlib.redirect_stdout(output), contextlib.redirect_stderr(output):
        status = cscp([str(each) for each in arguments])
    if status:
        raise SystemExit(output.getvalue())


def accuracy(table: pd.DataFrame, scratch: Path, seed: int) -> dict[str, float]:
    stations = np.random.default_rng(seed).permutation(table.station.unique())
    folds = [table.station.isin(stations[fold::FOLDS]) for fold in range(FOLDS)]
    scored = [_predictions(table[~fold], table[fold], scratch) for fold in folds]
    ratios = [_rmse(each, "mean") / _rmse(each, "idw") for each in scored]
    pooled = pd.concat(scored)
    some = pooled.dropna(subset="gp")
    return {
        "RMSE": _rmse(pooled, "mean"),
        "IDW's": _rmse(pooled, "idw"),
        "÷ IDW": _rmse(pooled, "mean") / _rmse(pooled, "idw"),
        "best fold": min(ratios),
        "worst fold": max(ratios),
        "÷ GP": _rmse(some, "mean") / _rmse(some, "gp"),
        "in 90%": _coverage(pooled),
        "least fold": min(map(_coverage, scored)),
        "most fold": max(map(_coverage, scored)),
    }


def _predictions(given: pd.DataFrame, held_out: pd.DataFrame, scratch: Path) -> pd.DataFrame:
    log, points, model, output = (scratch / n for n in ("a.csv", "b.csv", "m.yaml", "out.csv"))
    given.to_csv(log, index=False)
    held_out.to_csv(points, index=False)
    quietly("fit", log, "--output", model)
    quietly("estimate", model, log, "--at", points, "--output", output)
    scored = pd.read_csv(output).assign(idw=np.nan, gp=np.nan)
    projection = Projection.around(given[["lon", "lat"]].to_numpy())
    others = dict(iter(given.groupby("time")))
    for step, (time, asked) in enumerate(scored.groupby("time")):
        values = others[time].value.to_numpy()
        known, wanted = (
            projection.to_metres(each[["lon", "lat"]].to_numpy()) / 1000
            for each in (others[time], asked)
        )
        scored.loc[asked.index, "idw"] = inverse_distance(known, values, wanted)
        if step % GP_EVERY == 0:
            scored.loc[asked.index, "gp"] = _gaussian_process(known, values, wanted)
    return scored


def _gaussian_process(known: np.ndarray, values: np.ndarray, wanted: np.ndarray) -> np.ndarray:
    kernel = ConstantKernel() * Matern(np.ptp(known) / 5, nu=1.5) + WhiteKernel(0.1)
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")  # A dry hour drives the kernel to its bounds.
        return GaussianProcessRegressor(kernel, normalize_y=True).fit(known, values).predict(wanted)


def _rmse(scored: pd.DataFrame, column: str) -> float:
    return float(np.sqrt(((scored[column] - scored.value) ** 2).mean()))


def _coverage(scored: pd.DataFrame) -> float:
    return float(((scored["mean"] - scored.value).abs() <= 1.645 * scored["std"]).mean())


def missions(table: pd.DataFrame, scratch: Path, options: argparse.Namespace) -> pd.DataFrame:
    """Fitted on the first half of the times, replayed on the second."""
    times = np.sort(table.time.unique())
    seen, unseen = np.array_split(times, 2)
    table[table.time.isin(seen)].to_csv(scratch / "seen.csv", index=False)
    table[table.time.isin(unseen)].to_csv(scratch / "unseen.csv", index=False)
    quietly("fit", scratch / "seen.csv", "--output", scratch / "m.yaml")
    keys = {"simulation.log.file": "unseen.csv", "sensors.count": SENSORS}
    keys["stop"] = {"max_rounds": max(ROUNDS), "regret_draws": 64}
    setup = load_setup(scratch / "m.yaml", keys)
    stations = setup.world.truth(0).stations  # type: ignore[union-attr]
    generator, rows = np.random.default_rng(options.seed), []
    for mission in range(options.missions):
        ends = np.zeros((2, 2))
        while np.linalg.norm(ends[1] - ends[0]) < np.ptp(stations, axis=0).max() / 3:
            ends = generator.choice(stations, 2)
        keys |= {"actor.start": ends[0], "actor.goal": ends[1], "seed": mission}
        keys["simulation.log.start"] = generator.choice(unseen[: -2 * max(ROUNDS)])
        for criterion in options.criteria:
            setup = load_setup(scratch / "m.yaml", keys | {"placement.criterion": criterion})
            rows += [{"criterion": criterion, **row} for row in _replay(setup)]
    return pd.DataFrame(rows)


def _replay(setup: Setup) -> Iterator[dict[str, float]]:
    """What each round's route would really have met, beside others that set off with it."""
    result, terrain, world = simulate(setup), setup.terrain, setup.world
    blind = result.history[0].plan.route
    start, goal = (terrain.grid.nearest(blind[end]) for end in (0, -1))
    for record in (result.history[index] for index in ROUNDS):
        truth, route = world.truth(record.time), record.plan.route
        assert isinstance(truth, LoggedTruth)
        # The bound speaks of costs that count no threat below the floor.
        floored = LoggedTruth(truth.stations, truth.values.clip(min=terrain.field.floor))
        best = floored.best_route(terrain, start, goal)
        bound = record.plan.regret_bound
        yield {
            "round": record.index,
            "readings": sum(
                each.readings.came.sum() for each in result.history[: record.index + 1]
            ),
            "exposure": exposure(terrain, world, route, record.time),
            "blind": exposure(terrain, world, blind, record.time),
            "best": exposure(terrain, world, best, record.time),
            "regret": floored.cost(terrain, route) / floored.cost(terrain, best) - 1,
            "bound": np.nan if bound is None else bound,
            "warned": bool(record.warnings),
        }


def summarise(runs: pd.DataFrame) -> pd.Series:
    """Exposures are totals over the missions, as a fraction of that with no sensing."""
    share = runs.exposure.sum() / runs.blind.sum()
    error = (runs.exposure - share * runs.blind).sem() / runs.blind.mean()
    bounded = runs.dropna(subset="bound")
    return pd.Series(
        {
            "readings": runs.readings.mean(),
            "exposure": share,
            "± s.e.": error,
            "all known": runs.best.sum() / runs.blind.sum(),
            "median regret": runs.regret.median(),
            "median bound": bounded.bound.median(),
            "bound held": (bounded.regret <= bounded.bound + 1e-9).mean(),
            "warned": runs.warned.mean(),
        }
    )


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("folder", type=Path, help=f"holds {', '.join(set(FILES.values()))}")
    parser.add_argument("part", choices=("accuracy", "missions"))
    parser.add_argument("--sets", nargs="+", choices=list(FILES))
    parser.add_argument("--criteria", nargs="+", choices=CRITERIA, default=CRITERIA)
    parser.add_argument("--missions", type=int, default=30)
    parser.add_argument("--seed", type=int, default=2024)
    options = parser.parse_args()
    for name in options.sets or list(FILES)[: None if options.part == "accuracy" else 2]:
        table = read(options.folder, name)
        with tempfile.TemporaryDirectory() as scratch, one_blas_thread():
            if options.part == "accuracy":
                figures = pd.DataFrame([accuracy(table, Path(scratch), options.seed)], [name])
            else:
                groups = missions(table, Path(scratch), options).groupby(["criterion", "round"])
                figures = pd.DataFrame({(name, *key): summarise(runs) for key, runs in groups}).T
        print(figures.to_string(float_format="{:.3f}".format), flush=True)


if __name__ == "__main__":
    main()
