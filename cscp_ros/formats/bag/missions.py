"""The missions in a bag."""

from collections import defaultdict
from pathlib import Path

from cscp_ros.core.errors import InputError
from cscp_ros.core.mission.record import Status, Verdict
from cscp_ros.formats import decoding
from cscp_ros.formats.bag.raw import CutOffError
from cscp_ros.formats.bag.storage import read_messages
from cscp_ros.formats.mission_log import MissionLog
from cscp_ros.formats.result import Result
from cscp_ros.scenario.setup import Setup

KINDS = {
    f"cscp_ros/msg/{kind}": kind
    for kind in ("MissionInfo", "Round", "GroundTruth", "MissionStatus")
}


def missions_in_bag(path: Path) -> list[Result]:
    """Oldest first. Topics are known by their type, so any namespace will do."""
    logs: dict[int, MissionLog] = defaultdict(MissionLog)
    topics: set[str] = set()
    damage = None

    def wanted(topic: str, type_name: str) -> bool:
        topics.add(topic)
        return type_name in KINDS

    try:
        for recorded in read_messages(path, wanted):
            if recorded.message.mission:
                logs[recorded.message.mission].add(KINDS[recorded.type_name], recorded.message)
    except CutOffError as error:
        damage = error
    usable = [log for _, log in sorted(logs.items()) if _can_be_told(log)]
    if not usable:
        raise damage or InputError(f"{path}: {_why_none(topics, bool(logs))}")
    try:
        return [_result(log, cut_off=damage is not None) for log in usable]
    except ValueError as error:
        raise InputError(f"{path}: {error}") from None


def _can_be_told(log: MissionLog) -> bool:
    ended_before_round_0 = log.verdict is not None and not log.rounds
    return log.info is not None and (0 in log.rounds or ended_before_round_0)


def _why_none(topics: set[str], any_mission: bool) -> str:
    if any_mission:
        return "it lacks the start of its mission: the topic `mission`, or round 0 on `rounds`"
    if not topics:
        return "the bag is empty"
    listed = ", ".join(sorted(topics)[:8]) + (", …" if len(topics) > 8 else "")
    return f"the bag holds no cscp_ros mission; its topics are {listed}"


def _result(log: MissionLog, cut_off: bool) -> Result:
    verdict, last = log.verdict, len(log.history) - 1
    if verdict is None or log.last_round > max(last, 0):
        cause = "is cut off" if cut_off else "ends"
        verdict = Verdict(Status.FAILED, f"the recording {cause} after round {last}")
    return log.result(Setup(*decoding.scenario_and_map(log.info)), verdict)
