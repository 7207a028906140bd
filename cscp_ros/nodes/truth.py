"""Publishes the simulated truth, for the two nodes that hold a world."""

from cscp_ros.nodes import encoding, topics
from cscp_ros.nodes.base import CscpNode
from cscp_ros.simulation.truth import LatticeTruth, ModelTruth
from cscp_ros.simulation.world import World


class TruthPublisher:
    def __init__(self, node: CscpNode, world: World) -> None:
        self._node, self._world = node, world
        self._publishers = {t: node.advertise(t) for t in (topics.GROUND_TRUTH, topics.TRUE_FIELD)}

    def publish(self, mission: int, round_index: int, time: float) -> None:
        truth, packed = self._world.truth(time), encoding.packed
        topic = topics.TRUE_FIELD if isinstance(truth, LatticeTruth) else topics.GROUND_TRUTH
        message = topic.type(
            header=self._node.header(), mission=mission, round=round_index, time=float(time)
        )
        if isinstance(truth, ModelTruth):
            message.state = packed(truth.state)
        elif isinstance(truth, LatticeTruth):
            message.x, message.y, message.values = map(packed, (truth.xs, truth.ys, truth.values))
        else:
            message.stations, message.values = encoding.points(truth.stations), packed(truth.values)
        self._publishers[topic].publish(message)
