"""When a mission ends, and why."""

import math
from dataclasses import dataclass

import numpy as np

from cscp_ros.core.plan import Plan
from cscp_ros.core.record import Status, Verdict

# A figure has settled when its median moves by less than this between thirds of the mission.
SETTLED = 0.1
FEWEST_ROUNDS_TO_STALL = 24
# Each threshold's key under `stop`, and the plan's figure that it limits.
FIGURES = {"cost_variance": "cost_variance", "risk": "risk", "regret": "regret_bound"}


@dataclass(frozen=True)
class StopRule:
    """Converged when all ``thresholds`` hold; with none, only ``max_rounds`` ends it.

    ``patience`` is the number of rounds in which the sensors could survey the whole field: a
    figure may look flat until then, and still collapse. Only ``process_noise`` can hold the
    variance or the regret up for ever.
    """

    thresholds: dict[str, float]
    max_rounds: int
    patience: float = math.inf
    process_noise: bool = True
    on_arrival: bool = False

    def judge(self, plans: list[Plan]) -> Verdict | None:
        """The verdict on the plans of all rounds so far, or ``None`` to go on."""
        plan, rounds = plans[-1], len(plans) - 1
        unmet = [key for key, most in self.thresholds.items() if not _figure(plan, key) <= most]
        if self.on_arrival and len(plan.route) == 1:
            return Verdict(Status.CONVERGED, "the actor has arrived")
        if self.thresholds and not unmet:
            reasons = (f"{k} {_figure(plan, k):.3g} ≤ {v:g}" for k, v in self.thresholds.items())
            return Verdict(Status.CONVERGED, ", ".join(reasons))
        for key in unmet:
            if self._out_of_reach(key, plans):
                reason = f"stop.{key} {self.thresholds[key]:g} is out of reach"
                return Verdict(Status.STALLED, f"{reason}; {_reachable(key, plans)}")
        if rounds >= self.max_rounds:
            reasons = (f"; {_reachable(key, plans)}" for key in unmet)
            return Verdict(Status.MAX_ROUNDS, f"stop.max_rounds came first{''.join(reasons)}")
        return None

    def _out_of_reach(self, key: str, plans: list[Plan]) -> bool:
        """Whether the figure has settled, too high for its trend or its scatter to save it."""
        rounds, threshold = len(plans) - 1, self.thresholds[key]
        if rounds < FEWEST_ROUNDS_TO_STALL or math.isinf(self.patience):
            return False
        if key != "risk" and not self.process_noise:
            return False
        third = rounds // 3
        hopeless = key == "cost_variance" and all(
            threshold < plan.variance_floor / 4 for plan in plans
        )
        if rounds < self.patience and not hopeless:
            return False
        figures = np.log([max(_figure(plan, key), 1e-300) for plan in plans[-2 * third :]])
        older, recent = figures[:third], figures[third:]
        progress = max(np.median(older) - np.median(recent), older.mean() - recent.mean(), 0)
        thirds_left = np.clip((self.max_rounds - rounds) / third, 1, 50)
        hope = figures.min() - 3 * recent.std() - progress * thirds_left
        return bool(progress < SETTLED and (hopeless or hope > math.log(max(threshold, 1e-300))))


def _figure(plan: Plan, key: str) -> float:
    figure = getattr(plan, FIGURES[key])
    return math.inf if figure is None else figure


def _reachable(key: str, plans: list[Plan]) -> str:
    # Early rounds do not count: under an optimistic prior their risk is an illusion.
    best = min(_figure(plan, key) for plan in plans[len(plans) // 2 :])
    unit = 10 ** (math.floor(math.log10(best)) - 2) if 0 < best < math.inf else 0
    rounded_up = math.ceil(best / unit) * unit if unit else best
    floor = f" (the route's variance floor is {plans[-1].variance_floor:.3g})"
    return f"{key} {rounded_up:.3g} is reachable{floor if key == 'cost_variance' else ''}"
