"""The true field through time."""

from typing import Protocol

import numpy as np

from cscp_ros.core.arrays import Floats, square_root
from cscp_ros.core.errors import MissionError
from cscp_ros.core.field.basis_model import Field
from cscp_ros.core.streams import Stream
from cscp_ros.simulation.truth import ModelTruth, Truth

MOST_STEPS_AT_ONCE = 2_000_000


class World(Protocol):
    """A pure function of time, so any process can rebuild it from the scenario."""

    def truth(self, time: float) -> Truth: ...

    def read(self, points: Floats, time: float, sample: int) -> Floats:
        """What sensors would read, NaN for nothing. ``sample`` numbers the draw of noise."""


class ModelWorld:
    """The model's own field, given its process noise once a time step, and linear in between."""

    def __init__(
        self,
        field: Field,
        time_step: float,
        seed: int,
        noise_deviation: float,
        initial_state: Floats | None = None,
        prior_scale: float = 1.0,
    ) -> None:
        self._field, self._time_step, self._seed = field, time_step, seed
        self._noise_deviation = noise_deviation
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

    def read(self, points: Floats, time: float, sample: int) -> Floats:
        noise = Stream.READINGS.generator(self._seed, sample).standard_normal(len(points))
        return self._field.threat(self.truth(time).state, points) + self._noise_deviation * noise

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
