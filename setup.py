"""The pip layout. colcon builds the package from CMakeLists.txt instead."""

from setuptools import find_packages, setup

# Bags from Humble carry no message definitions, so the bag reader needs ours at hand.
DEFINITIONS = "cscp_ros.formats.definitions"

setup(
    packages=[*find_packages(include=["cscp_ros*"]), DEFINITIONS],
    package_dir={DEFINITIONS: "msg"},
    package_data={
        "": ["*.msg"],
        "cscp_ros": ["py.typed", "**/*.yaml", "**/*.pgm", "**/*.csv"],
        "cscp_ros.reports": ["**/*.j2", "**/*.js", "**/*.css"],
    },
)
