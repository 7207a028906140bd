"""An arm is one variant of a scenario, run on many seeds; a batch is an arm with its outcomes."""

import hashlib
import inspect
import json
import math
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from pathlib import Path
from typing import Any

import numpy as np

from cscp_ros import __version__
from cscp_ros.core.arrays import Floats
from cscp_ros.core.mission.record import Status
from cscp_ros.core.sensing.criteria import BUILT_IN
from cscp_ros.formats.files import MEGABYTE
from cscp_ros.formats.scenario_file import SHIPPED, read_scenario
from cscp_ros.scenario.keys import SCENARIO, Scenario
from cscp_ros.scenario.kinds import File
from cscp_ros.studies.measures import Measure, Outcome, whole_mission
from cscp_ros.worlds import SimulatedSetup


def shipped(name: str, *settings: Mapping[str, Any]) -> SimulatedSetup:
    """A shipped scenario, with each of ``settings`` applied in turn."""
    merged = {key: value for each in settings for key, value in each.items()}
    return SimulatedSetup(*read_scenario(SHIPPED / f"{name}.yaml", merged))


def changed(setup: SimulatedSetup, settings: Mapping[str, Any]) -> SimulatedSetup:
    """A new setup of the same class, with other values for some dotted keys."""
    return type(setup)(*read_scenario(setup.scenario, settings))


def with_seed(scenario: Scenario, seed: int) -> Scenario:
    return replace(scenario, seed=seed)


@dataclass(frozen=True, eq=False)
class Trial:
    """One seed of one arm. Trials with the same ``key`` have the same outcome."""

    key: str
    measure: Measure
    setup: SimulatedSetup


@dataclass(frozen=True, eq=False)
class Arm:
    labels: dict[str, Any]
    setup: SimulatedSetup
    seeds: Sequence[int]
    measure: Measure = whole_mission
    seeded: Callable[[Scenario, int], Scenario] = with_seed

    @cached_property
    def trials(self) -> list[Trial]:
        recipe = self._digest()
        return [
            Trial(
                f"{recipe}:{seed}",
                self.measure,
                replace(self.setup, scenario=self.seeded(self.setup.scenario, seed)),
            )
            for seed in self.seeds
        ]

    def _digest(self) -> str:
        """Of all that an outcome depends on but the seed, the files that it reads included."""
        keys = self.setup.scenario.to_dict()
        recipe = [__version__, self.measure.__name__, self.seeded.__name__, keys]
        digest = hashlib.sha256(json.dumps(recipe, sort_keys=True).encode())
        if obstacles := self.setup.obstacles:
            digest.update(np.packbits(obstacles.blocked).tobytes())
        for path in (*_files_named(self.setup.scenario), *_criterion_source(self.setup)):
            with path.open("rb") as file:
                while piece := file.read(MEGABYTE):
                    digest.update(piece)
        return digest.hexdigest()[:20]


def _files_named(scenario: Scenario) -> Iterator[Path]:
    for dotted, declared in SCENARIO.leaves():
        if isinstance(declared.kind, File):
            value: Any = scenario
            for name in dotted.split("."):
                value = getattr(value, name, None)
            if value and Path(value).is_file():
                yield Path(value)


def _criterion_source(setup: SimulatedSetup) -> Iterator[Path]:
    """A user's criterion may be edited between two runs, with no new version of ours."""
    if setup.scenario.placement.criterion not in BUILT_IN:
        source = inspect.getsourcefile(type(setup.criterion))
        if source and Path(source).is_file():
            yield Path(source)


@dataclass(frozen=True, eq=False)
class Batch:
    """``outcomes`` has one for each seed. Failed ones count in no statistic."""

    arm: Arm
    outcomes: list[Outcome]

    def __getitem__(self, label: str) -> Any:
        return self.arm.labels[label]

    @property
    def criterion(self) -> str:
        return self.arm.setup.scenario.placement.criterion

    @property
    def converged(self) -> int:
        return sum(outcome.status == Status.CONVERGED for outcome in self.outcomes)

    def by_seed(self, figure: str) -> Floats:
        """NaN for the seeds that lack it."""
        return np.array(
            [math.nan if o.failed else o.figures.get(figure, math.nan) for o in self.outcomes]
        )

    def values(self, figure: str) -> Floats:
        values = self.by_seed(figure)
        return values[~np.isnan(values)]

    def median(self, figure: str) -> float:
        return quartiles(self.values(figure))[1]

    def mean(self, figure: str) -> float:
        values = self.values(figure)
        return float(values.mean()) if len(values) else math.nan

    def curves(self, name: str) -> list[list[float]]:
        return [o.curves[name] for o in self.outcomes if not o.failed and o.curves.get(name)]


class Batches(list[Batch]):
    def where(self, **labels: Any) -> "Batches":
        return Batches(batch for batch in self if labels.items() <= batch.arm.labels.items())

    def one(self, **labels: Any) -> Batch:
        (batch,) = self.where(**labels)
        return batch


def quartiles(values: Floats) -> tuple[float, float, float]:
    if not len(values):
        return math.nan, math.nan, math.nan
    low, middle, high = np.quantile(values, [0.25, 0.5, 0.75]).tolist()
    return low, middle, high
