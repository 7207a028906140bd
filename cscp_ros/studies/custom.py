"""A user's own study: every combination of the swept keys, on every seed."""

import json
from collections.abc import Sequence
from itertools import product
from pathlib import Path
from typing import Any

from cscp_ros.core.errors import InputError
from cscp_ros.formats.scenario_file import read_scenario
from cscp_ros.formats.study import StudyKeys, read_study
from cscp_ros.studies import cells, figures
from cscp_ros.studies.arms import Arm, Batch, Batches
from cscp_ros.studies.colours import colours
from cscp_ros.studies.design import Experiment, Picture, Section, Study, Table
from cscp_ros.worlds import SimulatedSetup

MOST_CURVES = 8
MOST_BOXES = 60


def study_in(path: Path, seeds: Sequence[int] | None) -> Study:
    keys = read_study(path)
    seeds = seeds or keys.seeds
    try:
        variants = (dict(zip(keys.sweep, v, strict=True)) for v in product(*keys.sweep.values()))
        arms = [_arm(keys, variant, seeds) for variant in variants]
        _check_that_one_can_run(arms)
    except InputError as error:
        raise InputError(f"{path}: {error}") from None
    changes = "".join(f", {name} = {_shown(value)}" for name, value in keys.set.items())
    introduction = f"The scenario {keys.scenario.stem}{changes}, on {cells.seeds_in_words(seeds)}."
    experiment = Experiment(keys.name, "Results", arms, _present)
    return Study(keys.name, keys.name, introduction, [experiment])


def _arm(keys: StudyKeys, variant: dict[str, Any], seeds: Sequence[int]) -> Arm:
    setup = SimulatedSetup(*read_scenario(keys.scenario, {**keys.set, **variant}))
    if setup.scenario.sensors.vehicles:
        raise InputError("a study simulates its sensors: under set, add sensors.vehicles: null")
    _ = setup.criterion  # One that is not installed is a mistake, and no finding.
    return Arm({name: _shown(value) for name, value in variant.items()}, setup, seeds)


def _check_that_one_can_run(arms: Sequence[Arm]) -> None:
    """A variant with no route, say, is a finding. If all are like that, it is a mistake."""
    errors = []
    for arm in arms:
        try:
            return SimulatedSetup(arm.setup.scenario, arm.setup.obstacles).check()
        except InputError as error:
            errors.append(error)
    raise errors[0]


def _shown(value: Any) -> str:
    return value if isinstance(value, str) else json.dumps(value, ensure_ascii=False, default=str)


def _present(batches: Batches) -> Section:
    rows = [_row(batch) for batch in batches]
    filled = [name for name in rows[0] if any(row[name] != cells.NOTHING for row in rows)]
    table = Table(cells.SPREAD, [{name: row[name] for name in filled} for row in rows])
    named = {", ".join(batch.arm.labels.values()) or "all": batch for batch in batches}
    swept = ", ".join(batches[0].arm.labels)
    pictures = [_boxes(dict(list(named.items())[:MOST_BOXES]), len(named))]
    pictures.append(_curves(dict(list(named.items())[:MOST_CURVES]), len(named)))
    return Section(f"The figures name each variant by {swept}." if swept else "", [table], pictures)


def _row(batch: Batch) -> dict[str, str]:
    in_flight = batch.arm.setup.scenario.sensors.rate
    return {
        **batch.arm.labels,
        "converged": cells.converged(batch),
        "rounds": cells.spread(batch.values("rounds"), ".4g"),
        "flight time [s]": cells.spread(batch.values("time")) if in_flight else cells.NOTHING,
        "readings": cells.spread(batch.values("measurements"), ".4g"),
        "sensor travel": cells.spread(batch.values("sensor_travel")),
        "exposure": cells.spread(batch.values("exposure"), ".4g"),
        "mean true regret": cells.number(batch.mean("true_regret"), ".1%"),
        "regret above the bound": cells.share(batch.values("bound_exceeded")),
    }


def _boxes(named: dict[str, Batch], total: int) -> Picture:
    shown = {"rounds": "Rounds", "sensor_travel": "Sensor travel"}
    moving = any(len(batch.values("exposure")) for batch in named.values())
    shown |= {"exposure": "Exposure"} if moving else {"true_regret": "True regret"}
    figure, axes = figures.panels(len(shown), 1.2 + 0.28 * len(named))
    for each, (name, title) in zip(axes, shown.items(), strict=True):
        samples = {label: batch.values(name) for label, batch in named.items()}
        figures.draw_boxes(each, samples, colours(named), title, percent=name == "true_regret")
        each.tick_params(labelleft=each is axes[0])
    return Picture("variants", figures.BOXES + _left_out(len(named), total), figure)


def _curves(named: dict[str, Batch], total: int) -> Picture:
    bounded = all(batch.curves("regret_bound") for batch in named.values())
    figure, axes = figures.panels(2, 3.4)
    figures.draw_curves(axes[0], named, "cost_variance")
    figures.draw_curves(axes[1], named, "regret_bound" if bounded else "expected_cost")
    return Picture("convergence", figures.CURVES + _left_out(len(named), total), figure)


def _left_out(shown: int, total: int) -> str:
    return f" These are the first {shown} of {total} variants." if shown < total else ""
