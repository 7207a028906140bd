import ast
import sys

import pytest

from support import ROOT

PACKAGE = ROOT / "cscp_ros"
# Each may import those before it. The command starts nodes, so it comes last.
LAYERS = ["threads", "core", "scenario", "simulation", "formats", "worlds", "mission_log"]
LAYERS += ["bag_missions", "loading", "in_process"]
LAYERS += ["views", "fitting", "reports", "studies", "nodes", "cli"]
ROS = ("rclpy", "rcl_interfaces", "ament_index_python", "launch", "launch_ros", "tf2_ros")
INTERFACES = ("cscp_ros.msg", "cscp_ros.srv", "cscp_ros.action")


def imports_of(path):
    """The full name of everything imported, inside functions too."""
    for node in ast.walk(ast.parse(path.read_text(encoding="utf-8"))):
        if isinstance(node, ast.Import):
            yield from (alias.name for alias in node.names)
        elif isinstance(node, ast.ImportFrom):
            assert node.level == 0, f"{path} has a relative import"
            yield from (f"{node.module}.{alias.name}" for alias in node.names)


def imports_in(layer):
    paths = [*PACKAGE.glob(f"{layer}.py"), *PACKAGE.glob(f"{layer}/**/*.py")]
    return [(str(path.relative_to(ROOT)), name) for path in paths for name in imports_of(path)]


def is_ros(name):
    top = name.partition(".")[0]
    generated = top.endswith(("_msgs", "_srvs", "_interfaces")) or name.startswith(INTERFACES)
    return generated or top in ROS or top.startswith(("rosidl", "rosbag2"))


def test_every_module_belongs_to_a_layer():
    found = {path.relative_to(PACKAGE).parts[0] for path in PACKAGE.rglob("*.py")}
    assert {name.removesuffix(".py") for name in found} == {"__init__", *LAYERS}


@pytest.mark.parametrize("layer", LAYERS[:-1])
def test_imports_point_towards_the_core(layer):
    above = tuple(f"cscp_ros.{name}" for name in LAYERS[LAYERS.index(layer) + 1 :])
    assert [each for each in imports_in(layer) if each[1].startswith(above)] == []


@pytest.mark.parametrize("layer", ["__init__", *(name for name in LAYERS if name != "nodes")])
def test_only_the_nodes_import_ros(layer):
    assert [each for each in imports_in(layer) if is_ros(each[1])] == []


def test_the_nodes_import_no_offline_tool():
    tools = ("cscp_ros.fitting", "cscp_ros.reports", "cscp_ros.studies")
    assert [each for each in imports_in("nodes") if each[1].startswith(tools)] == []


def test_the_core_needs_only_numpy_scipy_and_shapely_and_touches_no_file():
    allowed = {"numpy", "scipy", "shapely", "cscp_ros", *sys.stdlib_module_names} - {
        "os",
        "io",
        "pathlib",
    }
    assert {name.partition(".")[0] for _, name in imports_in("core")} <= allowed
