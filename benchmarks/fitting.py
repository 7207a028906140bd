"""Time and peak memory of `cscp fit` and `cscp estimate`, on made-up logs of growing length."""

import tempfile
from pathlib import Path

import numpy as np
import pandas as pd

from benchmarks.commands import cost_of, show

STATIONS, VEHICLES, WAVES = 125, 5, 60
USUAL_READINGS = 100_000


def made_up_log(kind: str, count: int) -> pd.DataFrame:
    """Stations report every ten minutes and miss one in ten; vehicles, at irregular times."""
    generator = np.random.default_rng(0)
    if kind == "stations":
        slots = np.sort(generator.permutation(count * 10 // 9)[:count])
        times = 600.0 * (slots // STATIONS)
        points = generator.uniform(0, 50_000, (STATIONS, 2))[slots % STATIONS]
    else:
        times = np.cumsum(generator.exponential(2, count))
        paces = generator.uniform(1e-3, 3e-3, (VEHICLES, 2))[np.arange(count) % VEHICLES]
        points = 25_000 * (1 + np.sin(paces * times[:, None]))
    values = 20 + generator.standard_normal(count)
    for _ in range(WAVES):
        wavenumber, frequency = generator.standard_t(3, 2) / 10_000, generator.normal() / 5000
        values += np.cos(points @ wavenumber + frequency * times + generator.uniform(0, 7))
    table = {"time": times, "x": points[:, 0], "y": points[:, 1], "value": values}
    return pd.DataFrame(table).round(3)


def run(output: Path) -> bool:
    met = []
    with tempfile.TemporaryDirectory() as scratch:
        log, model, table = (Path(scratch, name) for name in ("log.csv", "m.yaml", "out.csv"))
        for kind in ("stations", "vehicles"):
            for times in (10, 1):
                made_up_log(kind, times * USUAL_READINGS).to_csv(log, index=False)
                seconds, megabytes = cost_of("fit", log, "--output", model)
                label = f"fit of {times * USUAL_READINGS:,} readings from {kind}"
                met.append(show(label, seconds, "s", 60 * times))
                met.append(show("its memory", megabytes, "MB", 1024 if times == 1 else None))
            seconds, _ = cost_of("estimate", model, log, "--at", log, "--output", table)
            show("estimate at as many points", seconds, "s")
    return all(met)
