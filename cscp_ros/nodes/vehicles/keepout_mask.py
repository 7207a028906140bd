"""The node `keepout_mask`: the threat estimate as a mask for Nav2's keepout filter."""

import math
from typing import Any

import numpy as np

from cscp_ros.core.arrays import Floats
from cscp_ros.core.errors import InputError
from cscp_ros.formats import decoding
from cscp_ros.nodes import encoding, topics
from cscp_ros.nodes.base import CscpNode
from cscp_ros.scenario.kinds import LARGEST
from cscp_ros.scenario.setup import Setup

# The filter's cost is linear in the mask, and 100 would be a wall.
HIGHEST, UNKNOWN = 99, -1
USUAL_CEILING = 100  # Times the floor.
NAV2_RESOLUTION = 0.05
MOST_CELLS = 16_000_000
# The threat is worked out on a lattice of at most so many points a side, and interpolated.
MOST_LATTICE_LINES = 400


class KeepoutMask(CscpNode):
    """From 0 at field.floor to 99 at actor.mask_ceiling, by the logarithm of the threat.

    The mask has the map's own corner and size, since the filter refreshes the costmap from its
    corner, wherever the mask lies. Beyond the workspace, the threat at its edge goes on.
    """

    def __init__(self) -> None:
        super().__init__("keepout_mask")
        scenario, obstacles = self.load_scenario()
        self._setup = setup = Setup(scenario, obstacles)
        self._ceiling = scenario.actor.mask_ceiling or USUAL_CEILING * setup.field.floor
        if self._ceiling <= setup.field.floor:
            raise InputError(f"actor.mask_ceiling must be above the floor, {setup.field.floor:g}")
        if obstacles and obstacles.yaw_warning:
            self.get_logger().warning(obstacles.yaw_warning)

        left, right, bottom, top = obstacles.extent if obstacles else setup.extent
        finest = 1.01 * math.sqrt((right - left) * (top - bottom) / MOST_CELLS)
        usual = obstacles.resolution if obstacles else NAV2_RESOLUTION
        self._corner, self._cell = (left, bottom), self.setting("resolution") or max(usual, finest)
        columns, rows = (math.ceil(s / self._cell - 1e-6) for s in (right - left, top - bottom))
        if columns * rows > MOST_CELLS:
            raise InputError(f"resolution gives more cells than the limit of {MOST_CELLS:,}")
        self._xs = left + self._cell * (np.arange(columns) + 0.5)
        self._ys = bottom + self._cell * (np.arange(rows) + 0.5)
        self._unknown = obstacles.unknown_on(self._xs, self._ys) if obstacles else False

        self._masks = self.advertise(topics.KEEPOUT_MASK)
        self._describe_to_nav2()
        self._unshown: Any = None
        self._show(setup.field.prior)
        self.subscribe(topics.BELIEF if scenario.format == 1 else topics.FIELD_BELIEF, self._keep)
        self.every(1.0, self._show_latest)  # Nav2 logs a warning for each new mask.

    def _describe_to_nav2(self) -> None:
        """This spares the user a costmap_filter_info_server and its lifecycle manager."""
        try:
            from nav2_msgs.msg import CostmapFilterInfo
        except ImportError:
            return
        mask = self.resolve_topic_name(topics.KEEPOUT_MASK.name)
        info = CostmapFilterInfo(header=self.header(), filter_mask_topic=mask, multiplier=1.0)
        self.advertise(topics.Topic("keepout_filter_info", CostmapFilterInfo)).publish(info)

    def _keep(self, message: Any) -> None:
        self._unshown = message

    def _show_latest(self) -> None:
        message, self._unshown, field = self._unshown, None, self._setup.field
        if message is None:
            return
        try:
            if self._setup.scenario.format == 1:
                parts = {**field.pack(field.prior), "mean": np.array(message.mean)}
                self._show(field.unpack(parts, message.time, message.round))
            else:
                self._show(decoding.field_belief(message, field))
        except InputError as error:
            self.get_logger().warning(f"the mask stays as it was: {error}")

    def _show(self, belief: Any) -> None:
        field, (left, right, bottom, top) = self._setup.field, self._setup.extent
        threats = field.forecast(belief)
        step = max(self._cell, threats.detail / 2)
        xs, ys = (
            np.linspace(low, high, min(math.ceil((high - low) / step) + 1, MOST_LATTICE_LINES))
            for low, high in ((left, right), (bottom, top))
        )
        threat = threats.on_lattice(xs, ys, np.array([belief.time]), slice(1))[0, 0]
        if np.isnan(threat).any():
            raise InputError("the estimate is not a number")
        share = np.log(threat.clip(field.floor, LARGEST) / field.floor)
        share /= math.log(self._ceiling / field.floor)
        share = _resampled(_resampled(share.T, xs, self._xs).T, ys, self._ys)
        cells = np.where(self._unknown, UNKNOWN, np.rint(HIGHEST * share.clip(max=1)))
        self._masks.publish(encoding.occupancy_grid(cells, self._cell, self._corner, self.header()))


def _resampled(rows: Floats, known: Floats, wanted: Floats) -> Floats:
    """``rows`` lie at ``known``; linear between them, and the ends hold."""
    places = np.interp(wanted, known, np.arange(len(known)))
    below = places.astype(int).clip(max=len(known) - 2)
    return rows[below] + (places - below)[:, None] * (rows[below + 1] - rows[below])
