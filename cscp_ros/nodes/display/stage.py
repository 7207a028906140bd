"""Where things go around the workspace, and how large they are, whatever its size."""

from dataclasses import dataclass

import numpy as np

from cscp_ros.core.arrays import Floats
from cscp_ros.scenario.keys import WorkspaceKeys
from cscp_ros.scenario.rules import extent

# Room for the status above the workspace and the legend below it, in lines of text.
LINES_ABOVE, LINES_BELOW = 4.2, 5.8
# Between two levels [m]. RViz's top-down camera tells no closer ones apart, and hangs at 500 m.
LEAST_RISE, MOST_RISE = 0.015, 5.0


@dataclass(frozen=True)
class Stage:
    frame: str
    left: float
    right: float
    bottom: float
    top: float

    @classmethod
    def of(cls, workspace: WorkspaceKeys) -> "Stage":
        return cls(workspace.frame, *extent(workspace))

    @property
    def span(self) -> float:
        return max(self.right - self.left, self.top - self.bottom)

    @property
    def line(self) -> float:
        """The height of a line of text, and the unit of all other sizes."""
        return self.span / 30

    @property
    def rise(self) -> float:
        """How far a mark lies above one on the level below."""
        return min(max(self.line / 50, LEAST_RISE), MOST_RISE)

    @property
    def centre(self) -> Floats:
        return np.array([self.left + self.right, self.bottom + self.top]) / 2

    def above(self, across: float, lines: float) -> Floats:
        """The place ``across`` lines to the right of the middle, and ``lines`` over the top."""
        return np.array([self.centre[0] + across * self.line, self.top + lines * self.line])

    def below(self, across: float, lines: float) -> Floats:
        return np.array([self.centre[0] + across * self.line, self.bottom - lines * self.line])

    @property
    def view(self) -> tuple[Floats, Floats]:
        """The lower left and upper right corners of all that is drawn."""
        return self.below(-17.5, LINES_BELOW), self.above(17.5, LINES_ABOVE)
