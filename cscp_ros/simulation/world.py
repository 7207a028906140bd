"""The true field through time."""

from abc import ABC, abstractmethod
from collections.abc import Sequence
from typing import Any

import numpy as np

from cscp_ros.core.arrays import Extent, Floats, lattice_over, square_root
from cscp_ros.core.errors import MissionError
from cscp_ros.core.field.basis_model import BasisModel
from cscp_ros.core.field.threats import Threats
from cscp_ros.core.streams import Stream
from cscp_ros.simulation.truth import LatticeTruth, ModelTruth, Truth

MOST_STEPS_AT_ONCE = 2_000_000
# An outside truth is kept for the pictures on this many cells along the workspace's longer side.
SNAPSHOT_CELLS = 64


class World(ABC):
    """A pure function of place and time, so any process can rebuild it from the scenario.

    Routes are marked against ``future`` if it is known, and else against each round's truth.
    """

    future: Threats | None = None

    @abstractmethod
    def truth(self, time: float) -> Truth: ...

    @abstractmethod
    def at(self, points: Floats, times: Floats) -> Floats:
        """The threat at each of ``points`` (n, 2), at its time (n,)."""

    def read(self, points: Floats, times: Floats) -> Floats:
        """What perfect sensors would read, NaN for nothing."""
        return self.at(points, times)


class OutsideWorld(World):
    """A truth that our models did not make, known for all time."""

    future: Threats

    def __init__(self, threats: Threats, extent: Extent) -> None:
        self.future = threats
        longer = max(extent[1] - extent[0], extent[3] - extent[2])
        self._axes = lattice_over(extent, longer / SNAPSHOT_CELLS)

    def truth(self, time: float) -> LatticeTruth:
        frame = self.future.on_lattice(*self._axes, np.array([time]), slice(1))[0, 0]
        # Five digits keep a result small.
        rounded = np.array([float(f"{value:.5g}") for value in frame.ravel().tolist()])
        return LatticeTruth(*self._axes, rounded.reshape(frame.shape))

    def at(self, points: Floats, times: Floats) -> Floats:
        return self.future.at(points, times)[0] if len(points) else np.empty(0)


class RecordedWorld(World):
    """Known only at the rising ``times`` of a mission's rounds. Each truth holds for its round."""

    def __init__(self, field: Any, times: Sequence[float], truths: Sequence[Truth]) -> None:
        self._field, self._times, self._truths = field, np.array(times), truths

    def truth(self, time: float) -> Truth:
        return self._truths[int(self._times[:-1].searchsorted(time))]

    def at(self, points: Floats, times: Floats) -> Floats:
        values, rounds = np.empty(len(points)), self._times[:-1].searchsorted(times)
        for index in np.unique(rounds).tolist():
            which, time = rounds == index, self._times[index]
            threats = self._truths[index].threats(self._field, time)
            values[which] = threats.at(points[which], np.full(which.sum(), time))[0]
        return values


class ModelWorld(World):
    """The model's own field, given its process noise once a time step, and linear in between."""

    def __init__(
        self,
        field: BasisModel,
        time_step: float,
        seed: int,
        initial_state: Floats | None = None,
        prior_scale: float = 1.0,
    ) -> None:
        self._field, self._time_step, self._seed = field, time_step, seed
        if initial_state is None:
            drawn = field.prior.draw(1, Stream.TRUTH.generator(seed))[0]
            initial_state = field.prior.mean + prior_scale * (drawn - field.prior.mean)
        self._initial_state = initial_state
        self._step = field.dynamics.over(time_step)
        self._noise_root = square_root(self._step.noise) if field.dynamics.is_noisy else None
        self._latest = 0, initial_state

    def truth(self, time: float) -> ModelTruth:
        steps, rest = divmod(time / self._time_step + 1e-7, 1)
        state = self._state_after(int(steps))
        if rest > 2e-7:
            state = state + rest * (self._next(int(steps), state) - state)
        return ModelTruth(state)

    def at(self, points: Floats, times: Floats) -> Floats:
        values, order = np.empty(len(points)), np.argsort(times, kind="stable")
        moments, firsts = np.unique(times[order], return_index=True)
        for time, which in zip(moments, np.split(order, firsts[1:]), strict=False):
            values[which] = self._field.threat(self.truth(time).state, points[which])
        return values

    def _state_after(self, steps: int) -> Floats:
        if self._step.is_still and self._noise_root is None:
            return self._initial_state
        done, state = self._latest if self._latest[0] <= steps else (0, self._initial_state)
        if steps - done > MOST_STEPS_AT_ONCE:
            raise MissionError(
                f"the simulation would have to leap {steps - done:.3g} time steps: "
                "raise time_step, sensors.speed or actor.speed"
            )
        for index in range(done, steps):
            state = self._next(index, state)
        self._latest = steps, state
        return state

    def _next(self, index: int, state: Floats) -> Floats:
        if self._noise_root is None:
            return self._step(state)
        normals = Stream.TRUTH.generator(self._seed, index + 1).standard_normal(len(state))
        return self._step(state) + np.dot(self._noise_root, normals)
