"""How fitted models fare on real hazards. docs/fitting.md has the figures and the data's sources.

    python benchmarks/real_data.py DATA_FOLDER accuracy
    python benchmarks/real_data.py DATA_FOLDER surveys
    python benchmarks/real_data.py DATA_FOLDER missions

Every estimate comes from `cscp fit` with no flags, which sees none of the readings that score it.
"""

import argparse
import contextlib
import io
import math
import tempfile
from pathlib import Path

import numpy as np
import pandas as pd

from cscp_ros.cli.main import main as cscp
from cscp_ros.core.routes.route import Route
from cscp_ros.formats.georeference import Projection
from cscp_ros.in_process import one_blas_thread, simulate
from cscp_ros.loading import load_setup
from cscp_ros.simulation.scoring import exposure
from cscp_ros.simulation.truth import inverse_distance
from cscp_ros.worlds import SimulatedSetup

FILES = {
    "camp_fire_box": "camp_fire/pm25.csv",
    "harvey": "harvey_rain/rain_15min.csv",
    "noaa": "noaa_tmax/tmax_1993.csv",
    "camp_fire_all": "camp_fire/pm25.csv",
    "uluru": "gamma/uluru_airborne_gamma.csv",
    "lednice": "gamma/lednice_drone_gamma.csv",
}
PARTS = {"accuracy": [*FILES][:4], "surveys": [*FILES][4:], "missions": [*FILES][:2]}
LEDNICE = {"Epoch_sec": "time", "Lat_deg": "lat", "Lon_deg": "lon", "DosL_NAI2_uGy/h": "value"}
FOLDS = 5
ARMS = ("linear", "stations, learned", "flights")
SENSORS, ROUNDS = 4, 8


def read(folder: Path, name: str) -> pd.DataFrame:
    table = pd.read_csv(folder / FILES[name])
    if name == "lednice":
        table = table[[*LEDNICE]].rename(columns=LEDNICE)
    if name == "camp_fire_box":
        table = table[table.lat.between(37, 40.5) & table.lon.between(-123.3, -120.5)]
    return table


def quietly(*arguments: object) -> str:
    output = io.StringIO()
    with contextlib.redirect_stdout(output), contextlib.redirect_stderr(output):
        status = cscp([str(each) for each in arguments])
    if status:
        raise SystemExit(output.getvalue())
    return output.getvalue()


def accuracy(table: pd.DataFrame, scratch: Path, seed: int) -> dict[str, float]:
    stations = np.random.default_rng(seed).permutation(table.station.unique())
    folds = [table.station.isin(stations[fold::FOLDS]) for fold in range(FOLDS)]
    scored = [_predictions(table[~fold], table[fold], scratch) for fold in folds]
    ratios = [_rmse(each, "mean") / _rmse(each, "idw") for each in scored]
    pooled = pd.concat(scored)
    return {
        "RMSE": _rmse(pooled, "mean"),
        "IDW's": _rmse(pooled, "idw"),
        "÷ IDW": _rmse(pooled, "mean") / _rmse(pooled, "idw"),
        "best fold": min(ratios),
        "worst fold": max(ratios),
        "in 90%": _coverage(pooled),
        "least fold": min(map(_coverage, scored)),
        "most fold": max(map(_coverage, scored)),
    }


def _estimates(
    given: pd.DataFrame, held_out: pd.DataFrame, scratch: Path
) -> tuple[pd.DataFrame, float]:
    """And the error that `cscp fit` printed."""
    log, points, model, output = (scratch / n for n in ("a.csv", "b.csv", "m.yaml", "out.csv"))
    given.to_csv(log, index=False)
    held_out.to_csv(points, index=False)
    printed = quietly("fit", log, "--output", model).partition("RMSE ")[2].split()[0]
    quietly("estimate", model, log, "--at", points, "--output", output)
    return pd.read_csv(output), float(printed)


def _predictions(given: pd.DataFrame, held_out: pd.DataFrame, scratch: Path) -> pd.DataFrame:
    scored = _estimates(given, held_out, scratch)[0].assign(idw=np.nan)
    projection = Projection.around(given[["lon", "lat"]].to_numpy())
    others = dict(iter(given.groupby("time")))
    for time, asked in scored.groupby("time"):
        values = others[time].value.to_numpy()
        known, wanted = (
            projection.to_metres(each[["lon", "lat"]].to_numpy()) / 1000
            for each in (others[time], asked)
        )
        scored.loc[asked.index, "idw"] = inverse_distance(known, values, wanted)
    return scored


def _rmse(scored: pd.DataFrame, column: str) -> float:
    return float(np.sqrt(((scored[column] - scored.value) ** 2).mean()))


def _coverage(scored: pd.DataFrame) -> float:
    return float(((scored["mean"] - scored.value).abs() <= 1.645 * scored["std"]).mean())


def surveys(table: pd.DataFrame, scratch: Path, across: int, seed: int) -> dict[str, float]:
    """Squares of ground, ``across`` to the longer side, are estimated for the survey's end."""
    degrees = table[["lon", "lat"]].to_numpy()
    metres = Projection.around(degrees).to_metres(degrees)
    cells = (metres - metres.min(axis=0)) // (1.001 * np.ptp(metres, axis=0).max() / across)
    square = np.unique(cells @ [1, across], return_inverse=True)[1]
    fold = (np.random.default_rng(seed).permutation(square.max() + 1) % FOLDS)[square]
    scored = []
    for held in (fold == each for each in range(FOLDS)):
        given = table[~held]
        estimates, printed = _estimates(given, table[held].assign(time=table.time.max()), scratch)
        plain = inverse_distance(metres[~held], given.value.to_numpy(), metres[held])
        scored.append(estimates.assign(idw=plain, printed=printed))
    pooled, honesty = pd.concat(scored), [each.printed[0] / _rmse(each, "mean") for each in scored]
    return {
        "RMSE": _rmse(pooled, "mean"),
        "÷ IDW": _rmse(pooled, "mean") / _rmse(pooled, "idw"),
        "printed ÷ true": pooled.printed.mean() / _rmse(pooled, "mean"),
        "least fold": min(honesty),
        "most fold": max(honesty),
        "in 90%": _coverage(pooled),
    }


def missions(table: pd.DataFrame, scratch: Path, options: argparse.Namespace) -> pd.DataFrame:
    """Free routes through the second half of the times, by what was fitted to the first."""
    seen, unseen = np.array_split(np.sort(table.time.unique()), 2)
    for name, times in (("seen", seen), ("unseen", unseen)):
        table[table.time.isin(times)].to_csv(scratch / f"{name}.csv", index=False)
    quietly("fit", scratch / "seen.csv", "--output", scratch / "m.yaml")
    quietly(
        "fit", scratch / "unseen.csv", "--output", scratch / "f.yaml", "--format", 2, "--replay"
    )
    linear = {"format": 2, "simulation.log.file": "unseen.csv", "sensors.count": SENSORS}
    linear |= {"stop": {"max_rounds": ROUNDS, "regret_draws": 64}, "workspace.spacing": None}
    setup = load_setup(scratch / "m.yaml", linear)
    learned = {
        "field": {"floor": setup.field.floor, "scale": "log"},
        "sensors.noise_variance": None,
    }
    stations = setup.world.truth(0).stations  # type: ignore[union-attr]
    flown = load_setup(scratch / "f.yaml", {"field.scale": "log"})
    generator, rows = np.random.default_rng(options.seed), []
    for mission in range(options.missions):
        ends = np.zeros((2, 2))
        while np.linalg.norm(ends[1] - ends[0]) < np.ptp(stations, axis=0).max() / 3:
            ends = generator.choice(stations, 2)
        start = generator.choice(unseen[: -6 * ROUNDS])
        keys = {"actor.start": ends[0], "actor.goal": ends[1], "seed": mission}
        at_stations = linear | keys | {"simulation.log.start": start}
        # Each fit centres its projection on its own readings.
        degrees = Projection(setup.scenario.georeference.projection).to_degrees(ends)
        there = Projection(flown.scenario.georeference.projection).to_metres(degrees)
        there = there.clip(flown.extent[::2], flown.extent[1::2])
        in_flight = keys | {"actor.start": there[0], "actor.goal": there[1], "field.scale": "log"}
        arms = {
            "stations, linear basis": ("m.yaml", at_stations),
            "stations, learned log": ("m.yaml", at_stations | learned),
            "flights, learned log": ("f.yaml", in_flight | {"simulation.raster.start": start}),
        }
        for arm in options.arms:
            name = next(name for name in arms if arm in name)
            file, changes = arms[name]
            rows.append({"arm": name, **_replay(load_setup(scratch / file, changes))})
    return pd.DataFrame(rows)


def _replay(setup: SimulatedSetup) -> dict[str, float]:
    """What the last route would really have met, beside the straight line."""
    result = simulate(setup)
    route, bound = result.route, result.history[-1].plan.regret_bound
    ends = route.points[[0, -1]]
    line = Route(ends, route.times[0] + np.array([0, math.dist(*ends) / setup.speed]))
    return {
        "readings": len(result.readings),
        "exposure": exposure(setup, setup.world, route),
        "straight": exposure(setup, setup.world, line),
        "regret": result.true_cost / result.optimal_cost - 1,
        "bound": np.nan if bound is None else bound,
    }


def summarise(runs: pd.DataFrame) -> pd.Series:
    """Exposures are totals over the missions, as a fraction of the straight lines'."""
    share = runs.exposure.sum() / runs.straight.sum()
    error = (runs.exposure - share * runs.straight).sem() / runs.straight.mean()
    bounded = runs.dropna(subset="bound")
    return pd.Series(
        {
            "readings": runs.readings.mean(),
            "exposure": share,
            "± s.e.": error,
            "median regret": runs.regret.median(),
            "bounded": len(bounded),
            "median bound": bounded.bound.median(),
            "bound held": (bounded.regret <= bounded.bound + 1e-9).sum(),
            "within 5%": (bounded.bound <= 0.05).sum(),
        }
    )


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("folder", type=Path, help=f"holds {', '.join(set(FILES.values()))}")
    parser.add_argument("part", choices=list(PARTS))
    parser.add_argument("--sets", nargs="+", choices=list(FILES))
    parser.add_argument("--arms", nargs="+", choices=ARMS, default=ARMS)
    parser.add_argument("--across", type=int, default=8, help="held-out squares to a side")
    parser.add_argument("--missions", type=int, default=12)
    parser.add_argument("--seed", type=int, default=2024)
    options = parser.parse_args()
    for name in options.sets or PARTS[options.part]:
        table = read(options.folder, name)
        with tempfile.TemporaryDirectory() as folder, one_blas_thread():
            scratch = Path(folder)
            if options.part == "accuracy":
                rows = {name: accuracy(table, scratch, options.seed)}
            elif options.part == "surveys":
                rows = {name: surveys(table, scratch, options.across, options.seed)}
            else:
                groups = missions(table, scratch, options).groupby("arm", sort=False)
                rows = {f"{name}: {arm}": summarise(runs) for arm, runs in groups}
        print(pd.DataFrame(rows).T.to_string(float_format="{:.4g}".format), flush=True)


if __name__ == "__main__":
    main()
