"""What the modes of PX4 and ArduPilot, as MAVROS names them, mean for a bridge."""

import math

from cscp_ros.core.flight.sortie import Control

OBEYING_MODES = ("OFFBOARD", "GUIDED")
# Modes that only ArduPilot has. Where none is seen, it is taken for PX4.
ARDUPILOT_MODES = (
    *("GUIDED", "STABILIZE", "ALT_HOLD", "LOITER", "POSHOLD"),
    *("AUTO", "RTL", "SMART_RTL", "LAND", "BRAKE", "HOLD"),
)
STANDBY = 3  # The MAV_STATE of an ArduCopter on the ground, armed or not.
# A take-off is over once it is this high [m], and has climbed less than this [m] in this time.
LIFTED, LEVEL, LEVEL_SEC = 0.5, 0.2, 1.5


class MavrosModes:
    """ArduCopter takes off only on a command, which any setpoint cancels.

    So it is the pilot's until its climb is over, and gets no setpoints while it is the pilot's.
    """

    def __init__(self) -> None:
        self.is_ardupilot = False
        self._armed = self._obeys = self._is_standing = self._is_up = False
        self._ground, self._level, self._level_since = -math.inf, -math.inf, math.inf

    @property
    def control(self) -> Control:
        if not self._armed:
            return Control.DISARMED
        is_ours = self._obeys and (self._is_up or not self.is_ardupilot)
        return Control.BRIDGE if is_ours else Control.PILOT

    @property
    def takes_setpoints(self) -> bool:
        return self.control is Control.BRIDGE or not self.is_ardupilot

    def note_state(self, armed: bool, mode: str, system_status: int) -> None:
        self._armed, self._obeys = armed, mode in OBEYING_MODES
        self.is_ardupilot |= mode in ARDUPILOT_MODES
        self._is_standing = not armed or system_status == STANDBY
        self._is_up &= not self._is_standing

    def note_height(self, now: float, height: float) -> None:
        if self._is_standing:
            # The state comes a second late, so the lowest height since it landed is the ground.
            is_new = self._level_since < math.inf or self._ground == -math.inf or not self._armed
            self._ground = height if is_new else min(self._ground, height)
            self._level, self._level_since = -math.inf, math.inf
        elif abs(height - self._level) > LEVEL:
            self._level, self._level_since = height, now
        elif now - self._level_since >= LEVEL_SEC and height >= self._ground + LIFTED:
            self._is_up = True
