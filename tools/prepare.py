"""Make the environment behind ./run: Python packages, then a colcon build.

Each step leaves a stamp only when it has finished, so an interrupted one simply runs again.
"""

from __future__ import annotations

import argparse
import compileall
import fcntl
import hashlib
import importlib.util
import os
import platform
import re
import shlex
import shutil
import subprocess
import sys
import sysconfig
import time
from pathlib import Path

ROOT = Path(__file__).resolve().parent.parent
REQUIREMENTS = ROOT / "tools" / "requirements"
SOURCES = (
    "package.xml",
    "CMakeLists.txt",
    "cscp_ros",
    "src",
    "tools",
    "config",
    "launch",
    "msg",
    "srv",
    "action",
)
WHEEL_DISTRIBUTIONS = ("jazzy", "kilted")
PIP_INSTALL = ("-m", "pip", "install", "--disable-pip-version-check")


class SetupError(Exception):
    """Something is missing or has failed; the message says what."""


class Environment:
    """A virtual environment and a colcon workspace, in one folder."""

    def __init__(self, home: Path) -> None:
        self.home = home
        self.kind = home.name
        self.sourced = self.kind.startswith("sourced-")
        self.venv = home / "venv"
        self.python = self.venv / "bin" / "python"
        self.python_folder = Path("lib", "python{}.{}".format(*sys.version_info), "site-packages")
        self.site_packages = self.venv / self.python_folder

    def check_machine(self) -> None:
        missing = []
        if sys.version_info[:2] < (3, 10):
            missing.append(f"Python 3.10 or newer (this is {platform.python_version()})")
        if not importlib.util.find_spec("ensurepip"):
            missing.append("Python's venv module (python3-venv)")
        if not Path(sysconfig.get_paths()["include"], "Python.h").exists():
            missing.append("Python's headers (python3-dev)")
        for variable, default, name in (("CXX", "c++", "C++"), ("CC", "cc", "C")):
            compiler = (os.environ.get(variable) or default).split()[0]
            if not shutil.which(compiler):
                missing.append(f"a {name} compiler ({compiler}, from g++ or build-essential)")
        if not shutil.which("make"):
            missing.append("make")
        if self.sourced:
            if not importlib.util.find_spec("rclpy"):
                missing.append(f"rclpy for {sys.executable}, though AMENT_PREFIX_PATH is set")
        elif self.kind not in WHEEL_DISTRIBUTIONS:
            missing.append(f"wheels of {self.kind}: CSCP_ROS_DISTRO is jazzy or kilted")
        elif platform.machine() != "x86_64" or sys.version_info[:2] > (3, 13):
            missing.append("a sourced ROS 2: the wheels are for x86-64 and Python 3.10 to 3.13")
        if missing:
            raise SetupError("this machine lacks:\n  - " + "\n  - ".join(missing))

    def create(self) -> None:
        identity = f"{self.home} {sys.version} {os.environ.get('AMENT_PREFIX_PATH')}"
        if self.python.exists() and self._done("venv", identity):
            return
        for stale in self.home.iterdir():
            if stale.is_dir():
                shutil.rmtree(stale)
            elif stale.name != "lock":
                stale.unlink()
        self._run("Creating a private environment", [sys.executable, "-m", "venv", self.venv])
        if self.sourced:
            # Borrow the packages of the Python that ROS 2 uses, be it the system's or a venv's.
            folders = [folder for folder in sys.path if folder.endswith("-packages")]
            (self.site_packages / "sourced_ros.pth").write_text("\n".join(folders) + "\n")
        self._stamp("venv", identity)

    def install(self, name: str, title: str) -> None:
        """Install one list from tools/requirements."""
        pinned = REQUIREMENTS / f"{name}.txt"
        loose = REQUIREMENTS / f"{name}.in"
        digest = hashlib.sha256((loose if self.sourced else pinned).read_bytes()).hexdigest()
        if self._done(name, digest):
            return
        if self.sourced:
            # ROS 2's binaries were built against its own NumPy, which must stay.
            import numpy

            options = ["-r", str(loose), f"numpy=={numpy.__version__}"]
        else:
            options = ["--no-deps", "-r", str(pinned)]
            if (self.home / f"{name}.started").exists():
                options.append("--ignore-installed")  # A package may be half there.
        (self.home / f"{name}.started").touch()
        try:
            self._run(title, [self.python, *PIP_INSTALL, *options])
        except SetupError as error:
            if not self.sourced:
                raise SetupError(f"{error}\nIs a package index within reach?") from None
            print(f"run: {error}\nrun: going on with the packages that ROS 2 has.")
            return
        (self.home / f"{name}.started").unlink()
        self._stamp(name, digest)

    def repair_wheels(self) -> None:
        """The wheels' CMake files name their builder's include folders; name ours."""
        numpy_include = next(self.site_packages.glob("numpy/*core/include"))
        ours = f'INTERFACE_INCLUDE_DIRECTORIES "{sysconfig.get_paths()["include"]};{numpy_include}"'
        for export in self.venv.glob("share/*/cmake/*generator_pyExport.cmake"):
            text = export.read_text()
            repaired = re.sub(r'INTERFACE_INCLUDE_DIRECTORIES "/[^"]*"', lambda _: ours, text)
            if repaired != text:
                _write_whole(export, repaired)

    def write_activation(self) -> None:
        prefix = self.home / "install" / "cscp_ros"
        folders = {
            "PATH": [prefix / "bin", self.venv / "bin"],
            "PYTHONPATH": [prefix / self.python_folder],
            "AMENT_PREFIX_PATH": [prefix],
            "CMAKE_PREFIX_PATH": [prefix],
            "LD_LIBRARY_PATH": [prefix / "lib"],
        }
        lines = []
        if self.sourced:
            # Debian's Python installs to local/lib/…/dist-packages.
            folders["PYTHONPATH"] += prefix.glob("local/lib/python*/dist-packages")
            inherited = os.environ.get("LD_LIBRARY_PATH", "").split(":")
            folders["LD_LIBRARY_PATH"] += [Path(folder) for folder in inherited if folder]
        else:
            folders["AMENT_PREFIX_PATH"].append(self.venv)
            folders["CMAKE_PREFIX_PATH"].append(self.venv)
            folders["LD_LIBRARY_PATH"] += [
                self.venv / "lib",
                *self.site_packages.glob("ros_*.libs"),
            ]
            # With the library path set, the wheels need not restart every Python.
            lines += [f"export ROS_DISTRO={self.kind} _ROS_WHEELS_BOOTSTRAP_COMPLETE=1"]
            discovery = "ROS_AUTOMATIC_DISCOVERY_RANGE"
            lines += [f'export {discovery}="${{{discovery}:-LOCALHOST}}"']
        for name, paths in folders.items():
            joined = shlex.quote(":".join(map(str, paths)))
            lines.append(f'export {name}={joined}"${{{name}:+:${name}}}"')
        _write_whole(self.home / "activate.sh", "\n".join(lines) + "\n")

    def build(self, fingerprint: str) -> None:
        if self._done("ready", fingerprint) and (self.home / "install/local_setup.bash").exists():
            return
        unfinished = self.home / "build.started"
        if unfinished.exists():  # A cut-off object file would look up to date.
            shutil.rmtree(self.home / "build", ignore_errors=True)
        shutil.rmtree(self.home / "install", ignore_errors=True)  # It may link to deleted files.
        unfinished.touch()
        self.write_activation()
        colcon = [str(self.python), "-m", "colcon", "build", "--symlink-install"]
        colcon += ["--paths", str(self._link_sources())]
        cmake = ["--cmake-args", f"-DPython3_EXECUTABLE={self.python}", "-DBUILD_TESTING=OFF"]
        activated = ["bash", "-c", 'source activate.sh && exec "$@"', "bash"]
        self._run("Building the package with colcon", [*activated, *colcon, *cmake])
        self.write_activation()
        # Each node would otherwise compile the package anew where Python may write no bytecode.
        compileall.compile_dir(self.home / "install", quiet=2)
        unfinished.unlink()
        self._stamp("ready", fingerprint)

    def _link_sources(self) -> Path:
        """CMake refuses include folders inside the source folder, and the venv is in ours."""
        package = self.home / "src"
        package.mkdir(exist_ok=True)
        for name in SOURCES:
            if not (package / name).is_symlink():
                (package / name).symlink_to(ROOT / name)
        return package

    def _run(self, title: str, command: list[str | Path]) -> None:
        log = self.home / "prepare.log"
        print(f"run: {title} ", end="", flush=True)
        began = time.monotonic()
        with log.open("w") as output:
            process = subprocess.Popen(command, cwd=self.home, stdout=output, stderr=output)
            while True:
                try:
                    process.wait(timeout=3)
                    break
                except subprocess.TimeoutExpired:
                    print(".", end="", flush=True)
        print(f" {time.monotonic() - began:.0f} s", flush=True)
        if process.returncode:
            tail = "\n".join(log.read_text(errors="replace").splitlines()[-25:])
            raise SetupError(f"{tail}\n{title} failed; the whole output is in {log}")

    def _done(self, step: str, value: str) -> bool:
        stamp = self.home / f"{step}.done"
        return stamp.exists() and stamp.read_text() == value

    def _stamp(self, step: str, value: str) -> None:
        _write_whole(self.home / f"{step}.done", value)

    def prepare(self, fingerprint: str, development: bool) -> None:
        self.check_machine()
        self.home.mkdir(parents=True, exist_ok=True)
        (self.home.parent / "COLCON_IGNORE").touch()
        with (self.home / "lock").open("w") as lock:
            try:
                fcntl.flock(lock, fcntl.LOCK_EX | fcntl.LOCK_NB)
            except BlockingIOError:
                print("run: waiting for another ./run to finish preparing", flush=True)
                fcntl.flock(lock, fcntl.LOCK_EX)
            self.create()
            if self.sourced:
                self.install("common", "Installing the offline tools")
            else:
                self.install(self.kind, f"Installing ROS 2 {self.kind.title()} from wheels")
                self.repair_wheels()
            self.build(fingerprint)
            if development:
                self.install("development", "Installing the test tools")
                self._stamp("ready-to-test", fingerprint)


def _write_whole(path: Path, text: str) -> None:
    partial = path.with_name(path.name + ".partial")
    partial.write_text(text)
    partial.replace(path)


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("home", type=Path)
    parser.add_argument("fingerprint")
    parser.add_argument("--development", action="store_true")
    arguments = parser.parse_args()
    try:
        Environment(arguments.home).prepare(arguments.fingerprint, arguments.development)
    except (SetupError, OSError) as error:
        print(f"run: {error}")
        return 2
    except KeyboardInterrupt:
        print("\nrun: interrupted; the next ./run carries on")
        return 130
    return 0


if __name__ == "__main__":
    sys.exit(main())
