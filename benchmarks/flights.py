"""Whole missions, flown by the bridges' logic on RotorPy's quadrotor, in a fenced yard."""

import json
from collections.abc import Sequence
from functools import partial
from pathlib import Path

import numpy as np

from benchmarks.flown_fleet import KEEP_OUT, Fleet, RotorPyDrone, Worst, yard
from cscp_ros.core.mission import peers
from cscp_ros.core.mission.loop import Mission
from cscp_ros.core.mission.record import SensorData
from cscp_ros.core.routes.route import Route
from cscp_ros.core.sensing.readings import Readings
from cscp_ros.in_process import LocalMethod, complete
from cscp_ros.loading import load_setup
from cscp_ros.worlds import SimulatedSetup

SEEDS = range(100, 120)
SPEEDS, SEPARATION, WIND = (8, 8, 5, 12), 3, 4
SITE_TIMEOUT_SEC = 30


class FlownSensors:
    """The mission's sensors, on a ``Fleet``. ``missed`` counts the sites that were not reached."""

    def __init__(self, setup: SimulatedSetup, fleet: Fleet) -> None:
        self._setup, self._fleet, self.sites, self.missed = setup, fleet, 0, 0

    async def roll_call(self) -> SensorData:
        return SensorData.at_sites(0, 0.0, self._places(), np.full(3, np.nan))

    async def fleet(self) -> peers.Fleet:
        return peers.Fleet(self._fleet.now, self._places(), np.ones(3, dtype=bool))

    async def measure(self, index: int, time: float, legs: Sequence[Route]) -> SensorData:
        in_flight = bool(self._setup.scenario.sensors.rate)
        for sortie, leg in zip(self._fleet.sorties, legs, strict=True):
            sortie.order(None if not len(leg) else leg if in_flight else leg.points[-1])
        parts = self._read_in_flight(time) if in_flight else self._read_at_sites(legs)
        taken, now = Readings.joined(parts), self._fleet.now
        values = self._setup.sensor_noise.added_to(taken.values, index)
        tracks = tuple(Route(place[None], np.array([now])) for place in self._places())
        readings = Readings(taken.sensors, taken.times, taken.points, values)
        return SensorData(index, now, readings, tracks)

    def _read_in_flight(self, until: float) -> list[Readings]:
        parts: list[Readings] = []
        while not parts or self._fleet.now < until - 1e-6:
            self._fleet.fly(1)
            parts.append(self._read())
        return parts

    def _read_at_sites(self, legs: Sequence[Route]) -> list[Readings]:
        parts, waiting = [], {i for i, leg in enumerate(legs) if len(leg)}
        self.sites += len(waiting)

        def all_have_read() -> bool:
            for drone in [i for i in waiting if self._fleet.is_at(i, legs[i].points[-1])]:
                waiting.remove(drone)
                parts.append(self._read()[drone : drone + 1])
            return all(self._fleet.sorties[drone].steering.trouble for drone in waiting)

        self._fleet.fly(SITE_TIMEOUT_SEC, all_have_read)
        self.missed += len(waiting)
        return parts

    def _read(self) -> Readings:
        places, now = self._places(), self._fleet.now
        return Readings.one_each(now, places, self._setup.world.read(places, np.full(3, now)))

    def _places(self) -> np.ndarray:
        return np.array([drone.position[:2] for drone in self._fleet.drones])


def fly_mission(seed: int, seconds: float = 30.0) -> tuple[Worst, float, FlownSensors]:
    """What was worst, the speed limit, and the sensors. Odd seeds read in flight, even at sites."""
    random, speed = np.random.default_rng(seed), SPEEDS[seed // 2 % len(SPEEDS)]
    keep_out = (np.array(area) + random.uniform(-3, 3, 2) for area in KEEP_OUT)
    starts = [[5 + 7 * index, 5, 5] for index in range(3)]
    document = yard(
        speed=speed,
        separation=SEPARATION,
        keep_out=[area.tolist() for area in keep_out],
        rate=1 if seed % 2 else None,
        noise_fraction=0.1,
        start=[start[:2] for start in starts],
    )
    document |= {"seed": seed, "time_step": 5, "simulation": {"plume": {}}}
    document["placement"] = {"criterion": ("smi", "crmi")[seed % 3 % 2]}
    document["stop"] = {"max_time": seconds, "report_regret": False}
    heading = random.uniform(0, 2 * np.pi)
    wind = WIND * np.array([np.cos(heading), np.sin(heading), 0])
    setup, fleet = load_setup(document), Fleet(document, starts, partial(RotorPyDrone, wind=wind))
    sensors = FlownSensors(setup, fleet)
    mission = Mission(setup.settings(), LocalMethod(setup), sensors, setup.simulated_actor())
    complete(mission.run(lambda _: None))
    return fleet.worst(), speed, sensors


def run(output: Path) -> bool:
    rows = []
    print("seed  limit  top speed / limit  clearance [m]  separation [m]  flown [m]  sites missed")
    for seed in SEEDS:
        worst, speed, sensors = fly_mission(seed)
        rows.append({"seed": seed, "limit": speed, **vars(worst), "missed": sensors.missed})
        print(
            f"{seed:4}  {speed:5}  {worst.speed / speed:17.2f}  {worst.clearance:13.2f}  "
            f"{worst.separation:14.2f}  {worst.flown:9.0f}  {sensors.missed} of {sensors.sites}",
            flush=True,
        )
    (output / "flights.json").write_text(json.dumps(rows, indent=1) + "\n")
    return all(
        row["speed"] <= 1.2 * row["limit"]
        and row["clearance"] > 0
        and row["separation"] >= SEPARATION
        for row in rows
    )
