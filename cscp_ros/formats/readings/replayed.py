"""Builds a true world from the readings that `simulation.log` names. Needs the `fit` extra."""

import logging
from pathlib import Path

import numpy as np

from cscp_ros.core.errors import InputError
from cscp_ros.formats.readings.frame import Frame, is_projected, near_workspace
from cscp_ros.formats.readings.reading import read_log
from cscp_ros.formats.readings.times import Calendar, iso_date
from cscp_ros.scenario.keys import Scenario
from cscp_ros.scenario.log_keys import LogKeys
from cscp_ros.simulation.logged_world import LoggedWorld

MOST_STATIONS = 2000


def build_logged_world(scenario: Scenario, keys: LogKeys) -> LoggedWorld:
    log = read_log(Path(keys.file), keys, prefer_metres=not is_projected(scenario))
    frame = Frame.of(scenario, log)
    outside = ~near_workspace(frame.place(log, scenario)[1], scenario)
    if outside.all():
        raise InputError(f"simulation.log: no station of {log.path} lies in the workspace")
    log = log.without(outside, "from outside the workspace")
    times, points = frame.place(log, scenario)
    if (count := len(np.unique(points, axis=0))) > MOST_STATIONS:
        raise InputError(
            f"simulation.log needs fixed stations, {MOST_STATIONS:,} at most; "
            f"{log.path} has readings from {count:,} places"
        )
    start = times[0]
    if keys.start is not None:
        given = Calendar(keys.timezone, keys.date_order).moment(keys.start, "simulation.log.start")
        start = frame.seconds(given.seconds, given.dated, "simulation.log.start")[0]
        if not times[0] <= start <= times[-1]:
            first, last = (iso_date(t) if log.dated else f"{t:g}" for t in log.times[[0, -1]])
            raise InputError(f"simulation.log.start must lie from {first} to {last}")
    world = LoggedWorld(times - start, points, log.values)
    for index, site in enumerate(scenario.sensors.sites or ()):
        if not world.is_station(np.array([site]))[0]:
            raise InputError(f"sensors.sites[{index}] is no station of simulation.log")
    notes, rounds = list(log.notes), world.end / scenario.time_step + 1e-6
    if rounds < scenario.stop.max_rounds:
        notes.append(
            f"{log.path.name}: it ends after {int(rounds)} rounds, so no mission is longer"
        )
    for note in notes:
        logging.getLogger(__name__).warning(note)
    return world
