"""The life of a node's process: start, spin, and stop without a traceback."""

import gc
import os
import signal
import sys
import time
from contextlib import ExitStack
from importlib import import_module
from typing import NoReturn

from cscp_ros.core.errors import InputError
from cscp_ros.threads import default_to_one_blas_thread

# Each executable's module and class.
NODES = {
    "threat_simulator": ("threat_simulator", "ThreatSimulator"),
    "estimator": ("estimator", "EstimatorNode"),
    "placement": ("placement", "PlacementNode"),
    "planner": ("planner", "PlannerNode"),
    "coordinator": ("coordinator.node", "Coordinator"),
    "display": ("display.node", "Display"),
    "recorder": ("recorder", "RecorderNode"),
    "player": ("player", "Player"),
    "vehicle_bridge": ("vehicles.vehicle_bridge", "VehicleBridge"),
    "fleet_manager": ("vehicles.fleet_manager", "FleetManager"),
    "actor_bridge": ("vehicles.actor_bridge", "ActorBridge"),
    "keepout_mask": ("vehicles.keepout_mask", "KeepoutMask"),
    "simulated_fleet": ("vehicles.simulated_fleet", "SimulatedFleet"),
}
# Shorter than the 5 s after which `ros2 launch` loses patience.
GRACE_SEC = 4
# For the last messages to leave, before DDS is busy with everybody's departure.
LAST_WORDS_SEC = 0.2
BAD_INPUT = 2


class StopSignal:
    """Notes Ctrl-C. rclpy's own handler would end the context under a running callback."""

    def __init__(self) -> None:
        self.raised = False
        signal.signal(signal.SIGINT, self._note)
        signal.signal(signal.SIGTERM, self._note)
        signal.signal(signal.SIGALRM, lambda *_: os._exit(0))

    def _note(self, *_: object) -> None:
        if not self.raised:
            self.raised = True
            signal.alarm(GRACE_SEC)  # In case a long computation is under way.

    def begin_teardown(self) -> None:
        """DDS may hang there, where no Python handler runs; the bare alarm still ends it."""
        signal.signal(signal.SIGINT, signal.SIG_IGN)
        signal.signal(signal.SIGTERM, signal.SIG_IGN)
        signal.signal(signal.SIGALRM, signal.SIG_DFL)
        signal.alarm(GRACE_SEC)


def main(executable: str) -> NoReturn:
    stop = StopSignal()
    default_to_one_blas_thread()
    try:
        _run(executable, stop)
        status = 0
    except (InputError, ModuleNotFoundError) as error:
        print(f"{executable}: {error}", file=sys.stderr)
        status = BAD_INPUT
    sys.stdout.flush()
    sys.stderr.flush()
    os._exit(status)  # All is closed, and Python's own tidying takes seconds on a busy machine.


def _run(executable: str, stop: StopSignal) -> None:
    import rclpy
    from rclpy.executors import SingleThreadedExecutor
    from rclpy.signals import SignalHandlerOptions

    module, name = NODES[executable]
    node_class = getattr(import_module(f"cscp_ros.nodes.{module}"), name)
    try:
        rclpy.init(signal_handler_options=SignalHandlerOptions.NO)
    except RuntimeError as error:
        hint = "write a nested or mixed list in quotes, as in '[[0, 0.5]]'"
        raise InputError(f"{str(error).splitlines()[0]} ({hint})") from None
    with ExitStack() as cleanup:
        cleanup.callback(rclpy.try_shutdown)
        node, executor = node_class(), SingleThreadedExecutor()
        cleanup.callback(node.destroy_node)
        cleanup.callback(executor.shutdown)
        cleanup.callback(stop.begin_teardown)
        executor.add_node(node)
        gc.freeze()  # A full collection of all that was imported would hold up the timers.
        while not (stop.raised and node.wind_down()):
            executor.spin_once(timeout_sec=0.2)
        time.sleep(LAST_WORDS_SEC)
