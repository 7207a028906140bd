"""The pip layout. colcon builds the package from CMakeLists.txt instead."""

from pathlib import Path

from setuptools import Extension, find_packages, setup

# Bags from Humble carry no message definitions, so the bag reader needs ours at hand.
DEFINITIONS = "cscp_ros.formats.definitions"

# With no compiler the build goes on, and the free planner uses its slower loops in NumPy.
FREE_ROUTES = Extension(
    "cscp_ros._free_routes",
    sources=["src/free_routes.cpp"],
    depends=sorted(map(str, Path("src").glob("*.hpp"))),
    extra_compile_args=["-std=c++17", "-O3", "-ffp-contract=off", "-fno-math-errno"],
    optional=True,
)

setup(
    ext_modules=[FREE_ROUTES],
    packages=[*find_packages(include=["cscp_ros*"]), DEFINITIONS],
    package_dir={DEFINITIONS: "msg"},
    package_data={
        "": ["*.msg"],
        "cscp_ros": ["py.typed", "**/*.yaml", "**/*.pgm", "**/*.plan", "**/*.csv"],
        "cscp_ros.reports": ["**/*.j2", "**/*.js", "**/*.css"],
    },
)
