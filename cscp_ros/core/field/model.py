"""What the planner, the criteria and the pictures may ask of a model of the threat."""

import math
from abc import ABC, abstractmethod
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any, Generic, Protocol, TypeVar

import numpy as np

from cscp_ros.core.arrays import Floats, Indices, Mask, lattice_points
from cscp_ros.core.field.threats import Threats
from cscp_ros.core.routes.route import Route
from cscp_ros.core.sensing.readings import Readings


class AnyBelief(Protocol):
    """What a model knows at ``time``, after the readings of ``round``. It never changes."""

    @property
    def time(self) -> float: ...

    @property
    def round(self) -> int: ...


B = TypeVar("B", bound=AnyBelief)


@dataclass(frozen=True, eq=False)
class Update:
    """A belief after some readings, and for each reading how it fared.

    ``innovations`` are normalised: in standard deviations, NaN for a reading that was not judged.
    Those that were not ``gated`` are independent standard normals if the model is right.
    """

    belief: Any
    innovations: Floats
    gated: Mask


@dataclass(frozen=True)
class Cost:
    """The mean and variance of a route's cost. No reading removes ``variance_floor`` of it."""

    mean: float
    variance: float
    variance_floor: float


class Candidates(ABC):
    """Readings that could be taken, as jointly Gaussian values on the model's own scale.

    ``variance`` (n,) is the field's at each, and ``noise`` (n,) what the sensor would add.
    """

    variance: Floats
    noise: Floats

    @abstractmethod
    def covariance(self, chosen: Indices) -> Floats:
        """Of the field at ``chosen`` (k,) with the field at all; shape (k, n)."""

    def with_sum(self, chosen: Indices, weights: Floats) -> Floats:
        """Of a weighted sum of the field at ``chosen`` with the field at all; shape (n,)."""
        return weights @ self.covariance(chosen)

    @abstractmethod
    def among(self, sets: Indices) -> Floats:
        """Of the field within each of ``sets`` (count, k); shape (count, k, k)."""

    @abstractmethod
    def with_costs(self, routes: Sequence[Route], weights: Floats) -> Floats:
        """Of ``weights`` (q, routes) times the routes' costs, with all; shape (q, n)."""


class FieldModel(ABC, Generic[B]):
    """A model of the threat. It holds no mission state: all that is known is in the belief.

    Equal arguments give equal answers, bit for bit, so any node may be restarted. A route costs
    ``speed × ∫ max(threat, floor) dt``.
    """

    prior: B
    floor: float
    speed: float

    @abstractmethod
    def predict(self, belief: B, time: float) -> B:
        """The belief at a later ``time``. An earlier one changes nothing."""

    @abstractmethod
    def update(
        self, belief: B, readings: Readings, time: float, index: int, gate: float = math.inf
    ) -> Update:
        """The belief at ``time``, after round ``index``.

        ``readings`` may be late, in any order, dense or unusable, but none has come before. One
        further than ``gate`` standard deviations from its forecast is set aside. Giving the same
        readings less the gated ones, with no gate, gives the same belief.
        """

    @abstractmethod
    def forecast(self, belief: B) -> Threats:
        """The mean threat from the belief's time on: a batch of one."""

    @abstractmethod
    def draws(self, belief: B, count: int, generator: np.random.Generator) -> Threats:
        """Fields that the truth may be, for the regret bound."""

    @abstractmethod
    def deviation(self, belief: B, xs: Floats, ys: Floats) -> Floats:
        """The threat's standard deviation at the belief's time; shape (ys, xs)."""

    @abstractmethod
    def cost(self, belief: B, route: Route) -> Cost:
        """Of the line really driven, waits included."""

    @abstractmethod
    def cost_covariance(self, belief: B, routes: Sequence[Route]) -> Floats:
        """Between the routes' costs, as far as readings can tell of them; (routes, routes)."""

    @abstractmethod
    def candidates(self, belief: B, points: Floats, times: Floats) -> Candidates:
        """Readings at ``points`` (n, 2) and ``times`` (n,)."""

    def candidates_on(self, belief: B, xs: Floats, ys: Floats, allowed: Mask) -> Candidates:
        """Readings now, at the ``allowed`` points of a lattice, x fastest. It may be quicker."""
        points = lattice_points(xs, ys)[allowed]
        return self.candidates(belief, points, np.full(len(points), belief.time))

    def can_certify(self, belief: B) -> bool:
        """Whether enough is known for the draws to bound the regret."""
        return True

    def learned(self, belief: B) -> dict[str, float]:
        """What the readings have told of the model itself: finite, in the user's units."""
        return {}

    @abstractmethod
    def pack(self, belief: B) -> dict[str, Floats]:
        """The belief's numbers as vectors and matrices, for a message."""

    @abstractmethod
    def unpack(self, parts: dict[str, Floats], time: float, index: int) -> B:
        """The inverse of ``pack``. Raises ``InputError`` if the parts are not a belief."""
