"""When a mission ends, and why."""

import math
from dataclasses import dataclass

import numpy as np

from cscp_ros.core.mission.record import Status, Verdict
from cscp_ros.core.mission.stall import lowest_regret, lowest_risk, lowest_variance
from cscp_ros.core.routes.plan import Plan

FEWEST_ROUNDS_TO_STALL = 24
# Further ahead than this, a trend is only the noise in its own estimate.
MOST_THIRDS_AHEAD = 30
# A long mission is judged about this often as it doubles in length, not every round.
LOOKS = 64
# A stall must also have been the verdict at this share of the mission so far.
EARLIER = 0.8
# With this share of the variance in its floor, readings are only keeping up with process noise.
TELLING_FLOOR = 0.1
# Each threshold's key under `stop`, and the plan's figure that it limits.
FIGURES = {"cost_variance": "cost_variance", "risk": "risk", "regret": "regret_bound"}
LOWEST = {"cost_variance": lowest_variance, "risk": lowest_risk, "regret": lowest_regret}


@dataclass(frozen=True)
class StopRule:
    """Converged when all ``thresholds`` hold; with none, only a limit of rounds or time ends it.

    ``patience`` is the number of rounds in which the sensors could survey the whole field: a
    figure may look flat until then, and still collapse. If it is infinite, nothing stalls.
    """

    thresholds: dict[str, float]
    max_rounds: int
    patience: float = math.inf
    process_noise: bool = True
    on_arrival: bool = False
    max_time: float = math.inf

    def clip(self, time: float) -> float:
        """``max_time``, if ``time`` is past it or short of it only by rounding."""
        return self.max_time if time >= self.max_time * (1 - 1e-12) else time

    def judge(
        self, plans: list[Plan], time: float = 0.0, may_converge: bool = True
    ) -> Verdict | None:
        """The verdict on the plans of all rounds so far, or ``None`` to go on."""
        plan, rounds = plans[-1], len(plans) - 1
        unmet = [key for key, most in self.thresholds.items() if not _figure(plan, key) <= most]
        if self.on_arrival and len(plan.route) == 1:
            return Verdict(Status.CONVERGED, "the actor has arrived")
        if self.thresholds and not unmet and may_converge:
            reasons = (f"{k} {_figure(plan, k):.3g} ≤ {v:g}" for k, v in self.thresholds.items())
            return Verdict(Status.CONVERGED, ", ".join(reasons))
        for key in unmet:
            if self._out_of_reach(key, plans):
                reason = f"stop.{key} {self.thresholds[key]:g} is out of reach"
                return Verdict(Status.STALLED, f"{reason}; {_reachable(key, plans)}")
        if rounds >= self.max_rounds or time >= self.max_time:
            limit = "max_time" if time >= self.max_time else "max_rounds"
            reasons = (f"; {_reachable(key, plans)}" for key in unmet)
            return Verdict(Status.MAX_ROUNDS, f"stop.{limit} came first{''.join(reasons)}")
        return None

    def _out_of_reach(self, key: str, plans: list[Plan]) -> bool:
        rounds, threshold = len(plans) - 1, self.thresholds[key]
        last, surveyed = rounds >= self.max_rounds, rounds >= self.patience
        if rounds < FEWEST_ROUNDS_TO_STALL or math.isinf(self.patience):
            return False
        if not last and (not surveyed or rounds % (1 + rounds // LOOKS)):
            return False
        if _floor_rules_out(key, threshold, plans, last):
            return True
        # A lull can pass for a steady state, so to end early the evidence must have held a while.
        ends = [len(plans)] if last else [len(plans), int(EARLIER * len(plans))]
        left = self.max_rounds - rounds
        return surveyed and all(threshold < self._lowest(key, plans[:end], left) for end in ends)

    def _lowest(self, key: str, plans: list[Plan], rounds_left: int) -> float:
        third = (len(plans) - 1) // 3
        figures = np.array([_figure(plan, key) for plan in plans[-2 * third :]])
        if not np.isfinite(figures).all():
            return -math.inf
        thirds_left = np.clip(rounds_left / third, 0, MOST_THIRDS_AHEAD)
        return LOWEST[key](figures, thirds_left, self.process_noise)


def _floor_rules_out(key: str, threshold: float, plans: list[Plan], last: bool) -> bool:
    if key == "cost_variance":
        # No reading gets under the floor, though another route may have a lower one.
        return threshold <= (1 if last else 0.5) * min(plan.variance_floor for plan in plans)
    if key == "regret" and last:
        # A regret wanders too much to give up early. At the end, the floor shows what held it up.
        recent = plans[len(plans) // 2 :]
        usual = np.median([_figure(plan, key) for plan in recent])
        share = np.median([plan.variance_floor / (plan.cost_variance or 1) for plan in recent])
        return bool(threshold < usual / 2 and share > TELLING_FLOOR)
    return False


def _figure(plan: Plan, key: str) -> float:
    figure = getattr(plan, FIGURES[key])
    return math.inf if figure is None else figure


def _reachable(key: str, plans: list[Plan]) -> str:
    # Early rounds do not count: under an optimistic prior their risk is an illusion.
    figures = sorted(_figure(plan, key) for plan in plans[len(plans) // 2 :])
    # The lowest regret bound is a lucky draw, which a mission that aims for it may not repeat.
    best = max(figures[len(figures) // 2 if key == "regret" else 0], 0)
    if math.isinf(best):
        return f"too little is known to bound the {key}"
    if key == "regret" and _figure(plans[-1], key) <= min(figures[0], best / 2) < best:
        return "the regret bound was still falling"
    unit = 10 ** (math.floor(math.log10(best)) - 2) if best > 0 else 0
    rounded_up = (math.floor(best / unit) + 1) * unit if unit else best
    floor = f" (the route's variance floor is {plans[-1].variance_floor:.3g})"
    return f"{key} {rounded_up:.3g} is reachable{floor if key == 'cost_variance' else ''}"
