"""The missions in a bag."""

from collections import defaultdict
from pathlib import Path

from cscp_ros.core.errors import InputError
from cscp_ros.core.mission.record import Status, Verdict
from cscp_ros.formats import decoding
from cscp_ros.formats.bag.raw import CutOffError
from cscp_ros.formats.bag.storage import read_messages
from cscp_ros.formats.partial_result import PartialResult
from cscp_ros.formats.result import Result
from cscp_ros.mission_log import KINDS, MissionLog
from cscp_ros.worlds import SimulatedSetup

TYPES = {f"cscp_ros/msg/{kind}": kind for kind in KINDS}


def missions_in_bag(path: Path) -> list[Result]:
    """Oldest first. Topics are known by their type, so any namespace will do."""
    logs: dict[int, MissionLog] = defaultdict(MissionLog)
    topics: set[str] = set()
    damage = None

    def wanted(topic: str, type_name: str) -> bool:
        topics.add(topic)
        return type_name in TYPES

    try:
        for recorded in read_messages(path, wanted):
            if recorded.message.mission:
                logs[recorded.message.mission].add(TYPES[recorded.type_name], recorded.message)
    except CutOffError as error:
        damage = error
    try:
        told = [_result(log, damage is not None) for _, log in sorted(logs.items()) if log.info]
    except ValueError as error:
        raise InputError(f"{path}: {error}") from None
    if not any(told):
        raise damage or InputError(f"{path}: {_why_none(topics, bool(logs))}")
    return list(filter(None, told))


def _why_none(topics: set[str], any_mission: bool) -> str:
    if any_mission:
        return "it lacks the start of its mission: the topic `mission`, or round 0 on `rounds`"
    if not topics:
        return "the bag is empty"
    listed = ", ".join(sorted(topics)[:8]) + (", …" if len(topics) > 8 else "")
    return f"the bag holds no cscp_ros mission; its topics are {listed}"


def _result(log: MissionLog, cut_off: bool) -> Result | None:
    """``None`` if the bag lacks the mission's beginning."""
    setup = SimulatedSetup(*decoding.scenario_and_map(log.info))
    verdict, last = log.verdict, len(log.history(setup)) - 1
    if last < 0 and (verdict is None or log.has_rounds):
        return None
    if verdict and log.last_round <= max(last, 0):
        return log.result(setup, verdict)
    message = f"the recording {'is cut off' if cut_off else 'ends'} after round {last}"
    if verdict:
        message += f"; the mission ended as {verdict.status} in round {log.last_round}"
    return PartialResult(**vars(log.result(setup, Verdict(Status.FAILED, message))))
