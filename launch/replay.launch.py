"""Shows a recorded mission in RViz.

Its namespace is not the usual one, so that no live bridge can take the bag's orders.
"""

from importlib.util import find_spec
from pathlib import Path

from launch import Action, LaunchContext, LaunchDescription
from launch.actions import ExecuteProcess, LogInfo, OpaqueFunction

from cscp_ros import load_scenario
from cscp_ros.loading import load_missions
from cscp_ros.nodes import topics
from cscp_ros.nodes.bringup.launching import Launch, arguments
from cscp_ros.nodes.bringup.roster import DISPLAY, Member

WITHOUT_LIBRARIES = (
    "without `pip install mcap rosbags`, ros2 bag play takes over: the bag plays at its own "
    "pace, must be of the namespace cscp, and you must fit the view yourself"
)


def nodes(context: LaunchContext) -> list[Action]:
    launch = Launch(context)
    bag = Path(launch.given["bag"]).absolute()
    display = launch.node(DISPLAY, {})
    if find_spec("mcap") and find_spec("rosbags"):
        workspace = load_missions(bag)[0].scenario.workspace
        player = Member("player", "player", respawns=False)
        playing = launch.node(player, {"bag": str(bag), "pace": launch.pace()})
        return [display, playing, *launch.rviz(workspace)]
    prefix = f"/{launch.given['namespace'].strip('/')}/".replace("//", "/")
    names = [topic.name for topic in topics.MISSION_RECORD]
    command = ["ros2", "bag", "play", str(bag), "--delay", "5"]
    command += ["--topics", *(f"/cscp/{name}" for name in names)]
    command += ["--remap", *(f"/cscp/{name}:={prefix}{name}" for name in names)]
    rviz = launch.rviz(load_scenario("paper").workspace)
    return [LogInfo(msg=WITHOUT_LIBRARIES), display, ExecuteProcess(cmd=command), *rviz]


def generate_launch_description() -> LaunchDescription:
    declared = arguments(bag=None, namespace="cscp_replay", rviz="true", pace="1.0")
    return LaunchDescription([*declared, OpaqueFunction(function=nodes)])
