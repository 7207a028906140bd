"""The simulated truth as a message, for the two nodes that hold a world."""

from std_msgs.msg import Header

from cscp_ros.msg import GroundTruth
from cscp_ros.nodes import encoding
from cscp_ros.simulation.truth import ModelTruth
from cscp_ros.simulation.world import World


def ground_truth(
    world: World, header: Header, mission: int, round_index: int, time: float
) -> GroundTruth:
    truth = world.truth(time)
    message = GroundTruth(header=header, mission=mission, round=round_index, time=float(time))
    if isinstance(truth, ModelTruth):
        message.state = encoding.packed(truth.state)
    else:
        message.stations = encoding.points(truth.stations)
        message.values = encoding.packed(truth.values)
    return message
