"""A simulated mission in one process, with no ROS."""

from collections.abc import Callable, Coroutine, Iterable, Iterator, Mapping
from contextlib import AbstractContextManager, nullcontext
from functools import cache
from typing import Any, TypeVar

from cscp_ros.core.arrays import Floats
from cscp_ros.core.errors import InputError
from cscp_ros.core.field.model import Update
from cscp_ros.core.mission.estimation import Estimation
from cscp_ros.core.mission.loop import Mission
from cscp_ros.core.mission.peers import Fleet
from cscp_ros.core.mission.record import Round, SensorData
from cscp_ros.core.routes.plan import Plan
from cscp_ros.core.routes.route import Route
from cscp_ros.formats.result import Result
from cscp_ros.formats.scenario_file import Source
from cscp_ros.loading import load_setup
from cscp_ros.scenario.setup import Setup
from cscp_ros.worlds import SimulatedSetup

T = TypeVar("T")


def run_mission(scenario: Source, overrides: Mapping[str, Any] | None = None) -> Result:
    """Simulate one mission. The arguments are those of ``load_scenario``."""
    return simulate(load_setup(scenario, overrides))


def simulate(setup: SimulatedSetup, on_round: Callable[[Round], None] = lambda _: None) -> Result:
    if setup.scenario.sensors.vehicles:
        raise InputError(
            "sensors.vehicles needs the ROS nodes: add --ros, or simulate the sensors with "
            "--set sensors.vehicles=null"
        )
    history: list[Round] = []

    def report(record: Round) -> None:
        history.append(record)
        on_round(record)

    mission = Mission(
        setup.settings(), LocalMethod(setup), setup.simulated_sensors(), setup.simulated_actor()
    )
    with one_blas_thread():
        return Result.of(setup, complete(mission.run(report)), history, setup.world)


def beliefs(setup: Setup, history: Iterable[Round]) -> Iterator[Any]:
    """The belief after each round of a finished mission, as the mission had it."""
    estimation = Estimation(setup.estimation(), LocalMethod(setup))
    for record in history:
        complete(estimation.take(record))
        yield estimation.belief


class LocalMethod:
    """The estimator, placer and planner, as the loop awaits them."""

    def __init__(self, setup: Setup) -> None:
        self._setup = setup

    async def predict(self, belief: Any, time: float) -> Any:
        return self._setup.field.predict(belief, time)

    async def update(self, belief: Any, data: SensorData, gate: float) -> Update:
        return self._setup.field.update(belief, data.readings, data.time, data.index, gate)

    async def place(self, belief: Any, plan: Plan, fleet: Fleet, barred: Floats) -> list[Route]:
        return self._setup.legs(belief, plan, fleet, barred)

    async def plan(self, belief: Any, start: Floats, goal: Floats, bound_regret: bool) -> Plan:
        return self._setup.planner.plan(belief, start, goal, bound_regret)


def complete(coroutine: Coroutine[Any, Any, T]) -> T:
    """Run a coroutine that never waits. Unlike ``asyncio.run``, this works in a notebook too."""
    try:
        coroutine.send(None)
    except StopIteration as finished:
        return finished.value
    raise RuntimeError("a coroutine in one process has nothing to wait for")


def one_blas_thread() -> AbstractContextManager[Any]:
    """Threads slow matrices of our size. The command and the nodes set this before NumPy loads."""
    controller = _thread_controller()
    return controller.limit(limits=1) if controller else nullcontext()


@cache
def _thread_controller() -> Any:
    try:
        from threadpoolctl import ThreadpoolController
    except ImportError:  # rosdep has no key for it.
        return None
    return ThreadpoolController()
