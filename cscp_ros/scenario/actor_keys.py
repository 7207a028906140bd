"""The keys under `actor`: the robot that must cross, simulated or real."""

from dataclasses import dataclass

from cscp_ros.scenario.kinds import (
    FINITE,
    FRAME,
    NOT_NEGATIVE,
    POINT,
    POSITIVE,
    TOPIC,
    Flag,
    OneOf,
    Text,
)
from cscp_ros.scenario.schema import REQUIRED, key


@dataclass(frozen=True)
class MountKeys:
    """Where a robot's own frame lies."""

    origin: list[float] = key(
        POINT, [0, 0], "m", "Where the frame of its poses and goals lies in the workspace."
    )
    yaw: float = key(FINITE, 0, "rad", "How far that frame is turned, anticlockwise.")


@dataclass(frozen=True)
class ActorKeys(MountKeys):
    """The robot that must cross the workspace."""

    start: list[float] = key(POINT, REQUIRED, "m", "On the grid, it snaps to a point in sight.")
    goal: list[float] = key(POINT, REQUIRED, "m", "On the grid, it snaps to a point in sight.")
    speed: float | None = key(
        POSITIVE, None, "m/s", "If absent, one grid spacing in a `time_step`; with no grid, 1."
    )
    motion: str = key(
        OneOf("free", "grid"),
        "free",
        "",
        "In any direction and with waits, or between the four neighbours of a grid point.",
    )
    radius: float = key(NOT_NEGATIVE, 0, "m", "Routes stay further than this from blocked cells.")
    moving: bool = key(
        Flag(), False, "", "Set off at once, replan from the robot, and end on arrival."
    )
    pose: str | None = key(
        TOPIC, None, "", "A real robot's pose or odometry topic. If absent, its pose comes from TF."
    )
    base_frame: str | None = key(FRAME, None, "", "Its frame in TF. If absent, `base_link`.")
    follow_path: str | None = key(TOPIC, None, "", "Its Nav2 `FollowPath` action.")
    controller_id: str | None = key(Text(), None, "", "Nav2's controller, if it has several.")
    goal_checker_id: str | None = key(Text(), None, "", "Nav2's goal checker, likewise.")
    progress_checker_id: str | None = key(Text(), None, "", "Nav2's progress checker, likewise.")
    path: str | None = key(
        TOPIC, None, "", "A `nav_msgs/Path` topic that it follows, in place of `follow_path`."
    )
    tolerance: float = key(POSITIVE, 0.5, "m", "How near the goal a real robot has arrived.")
    autodrive: bool = key(Flag(), False, "", "Drive without waiting for the `drive` service.")
    max_delay: float = key(
        POSITIVE, 10, "s", "A plan is stale once the robot is this far behind the route's times."
    )
    mask_ceiling: float | None = key(
        POSITIVE, None, "", "The threat at the top of the keepout mask; if absent, 100 × the floor."
    )

    @property
    def is_driven(self) -> bool:
        """Whether the route is handed to a robot's controller."""
        return bool(self.follow_path or self.path)

    @property
    def is_placed(self) -> bool:
        """Whether the scenario says where the robot's frame lies, so that TF need not."""
        return any(self.origin) or bool(self.yaw)

    @property
    def is_real(self) -> bool:
        """Whether a robot stands behind these keys, so that the actor is not simulated."""
        return self.is_driven or bool(self.pose)
