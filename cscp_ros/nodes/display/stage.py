"""Where things go around the workspace, and how large they are, whatever its size."""

from dataclasses import dataclass

from cscp_ros.scenario.keys import WorkspaceKeys

# Room for the status above the workspace and the legend below it, in lines of text.
LINES_ABOVE, LINES_BELOW = 4, 7.5


@dataclass(frozen=True)
class Stage:
    left: float
    right: float
    bottom: float
    top: float

    @classmethod
    def of(cls, workspace: WorkspaceKeys) -> "Stage":
        assert workspace.x and workspace.y
        return cls(*workspace.x, *workspace.y)

    @property
    def span(self) -> float:
        return max(self.right - self.left, self.top - self.bottom)

    @property
    def line(self) -> float:
        """The height of a line of text, and the unit of all other sizes."""
        return self.span / 30

    @property
    def middle(self) -> float:
        return (self.left + self.right) / 2

    @property
    def view(self) -> tuple[float, float, float, float]:
        """The centre, width and height of all that is drawn."""
        low, high = self.bottom - LINES_BELOW * self.line, self.top + LINES_ABOVE * self.line
        return self.middle, (low + high) / 2, 1.15 * self.span, high - low
