"""The node `keepout_mask`: the threat estimate as a mask for Nav2's keepout filter."""

import math

import numpy as np

from cscp_ros.core.errors import InputError
from cscp_ros.msg import Belief
from cscp_ros.nodes import encoding, topics
from cscp_ros.nodes.base import CscpNode
from cscp_ros.scenario.setup import Setup

# The filter's cost is linear in the mask, and 100 would be a wall.
HIGHEST = 99
NAV2_RESOLUTION = 0.05
MOST_CELLS = 16_000_000


class KeepoutMask(CscpNode):
    """0 is field.floor or less, and 99 the highest threat of the estimate."""

    def __init__(self) -> None:
        super().__init__("keepout_mask")
        setup = Setup(*self.load_scenario())
        self._field, workspace = setup.field, setup.scenario.workspace
        assert workspace.x and workspace.y
        self._corner = workspace.x[0], workspace.y[0]
        sides = [high - low for low, high in (workspace.x, workspace.y)]
        finest = 1.01 * math.sqrt(math.prod(sides) / MOST_CELLS)
        usual = setup.obstacles.resolution if setup.obstacles else NAV2_RESOLUTION
        self._resolution = self.setting("resolution") or max(usual, finest)
        self._shape = [math.ceil(side / self._resolution - 1e-6) for side in reversed(sides)]
        if math.prod(self._shape) > MOST_CELLS:
            raise InputError(f"resolution gives more cells than the limit of {MOST_CELLS:,}")
        xs, ys = (
            low + self._resolution * (np.arange(count) + 0.5)
            for low, count in zip(self._corner, reversed(self._shape), strict=True)
        )
        self._raster = self._field.basis.on(xs, ys)
        self._masks = self.advertise(topics.KEEPOUT_MASK)
        self._describe_to_nav2()
        self._unshown = self._field.prior.mean
        self.subscribe(topics.BELIEF, self._on_belief)
        self.every(1.0, self._publish)  # Nav2 logs a warning for each new mask.

    def _describe_to_nav2(self) -> None:
        """This spares the user a costmap_filter_info_server and its lifecycle manager."""
        try:
            from nav2_msgs.msg import CostmapFilterInfo
        except ImportError:
            return
        mask = self.resolve_topic_name(topics.KEEPOUT_MASK.name)
        info = CostmapFilterInfo(header=self.header(), filter_mask_topic=mask, multiplier=1.0)
        self.advertise(topics.Topic("keepout_filter_info", CostmapFilterInfo)).publish(info)

    def _on_belief(self, belief: Belief) -> None:
        if len(belief.mean) == self._field.basis.size and np.isfinite(belief.mean).all():
            self._unshown = np.asarray(belief.mean)

    def _publish(self) -> None:
        if len(self._unshown) == 0:
            return
        field, state, self._unshown = self._field, self._unshown, np.empty(0)
        excess = (field.offset - field.floor + self._raster.combine(state)).clip(min=0)
        cells = np.rint(HIGHEST * excess / (excess.max() or 1)).reshape(self._shape)
        mask = encoding.occupancy_grid(cells, self._resolution, self._corner, self.header())
        self._masks.publish(mask)
