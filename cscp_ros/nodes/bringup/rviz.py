"""Fits the shipped RViz layout to a mission's namespace, frame and size."""

import shutil
from pathlib import Path

import yaml

from cscp_ros.nodes.bringup.installed import shared_file
from cscp_ros.nodes.display.stage import Stage
from cscp_ros.scenario.keys import WorkspaceKeys

NO_RVIZ = "rviz2 is not installed; going on without it. The display topics are published anyway"
# The 3D view's share of the window that the layout asks for.
VIEW_PIXELS = 950, 720


def rviz_command(folder: Path, namespace: str, workspace: WorkspaceKeys) -> list[str] | None:
    """Writes the layout into ``folder``. ``None`` if RViz is not installed."""
    executable = shutil.which("rviz2")
    if executable is None:
        return None
    (layout := folder / "cscp.rviz").write_text(yaml.safe_dump(fitted_layout(namespace, workspace)))
    return [executable, "-d", str(layout)]


def fitted_layout(namespace: str, workspace: WorkspaceKeys) -> object:
    prefix = f"/{namespace.strip('/')}/".replace("//", "/")
    layout = yaml.safe_load(shared_file("cscp.rviz").read_text().replace(": /cscp/", f": {prefix}"))
    manager, stage = layout["Visualization Manager"], Stage.of(workspace)
    low, high = stage.view
    (x, y), (width, height) = ((low + high) / 2).tolist(), (high - low).tolist()
    manager["Global Options"]["Fixed Frame"] = workspace.frame
    scale = min(VIEW_PIXELS[0] / width, VIEW_PIXELS[1] / height)
    manager["Views"]["Current"].update({"X": x, "Y": y, "Scale": scale})
    return layout
