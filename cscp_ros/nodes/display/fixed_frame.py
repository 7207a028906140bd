"""Puts the workspace's frame into TF, where RViz looks for its fixed frame."""

from geometry_msgs.msg import TransformStamped

from cscp_ros.nodes.base import CscpNode
from cscp_ros.nodes.topics import Topic

try:
    from tf2_msgs.msg import TFMessage
except ImportError:  # The wheels have neither it nor a viewer that would ask.
    TFMessage = None


class FixedFrame:
    """It only hangs a leaf on the frame, so it cannot clash with a robot's own tree."""

    def __init__(self, node: CscpNode) -> None:
        self._node = node
        self._publisher = TFMessage and node.advertise(Topic("/tf_static", TFMessage))

    def announce(self) -> None:
        if self._publisher:
            leaf = f"{self._node.get_namespace()}/workspace".strip("/")
            transform = TransformStamped(header=self._node.header(), child_frame_id=leaf)
            self._publisher.publish(TFMessage(transforms=[transform]))
