"""Vehicles on another host, in network namespaces that the test makes."""

import json
import os
import shutil
import subprocess

import pytest

from support.ros import PEERS
from support.vehicles import scenario, start_bridges, vehicle_keys

# Shared memory would carry the messages around the packet filter.
OVER_THE_WIRE = ["env", "ROS_AUTOMATIC_DISCOVERY_RANGE=SUBNET", "FASTDDS_BUILTIN_TRANSPORTS=UDPv4"]


def run(*command, **options):
    return subprocess.run(command, check=True, text=True, capture_output=True, **options).stdout


@pytest.fixture
def hosts():
    """Two namespaces, joined to each other and to nothing else."""
    if os.geteuid() or not (shutil.which("ip") and shutil.which("nft")):
        pytest.skip("it needs root, iproute2 and nftables")
    names = [f"cscp_{host}_{os.getpid()}" for host in ("base", "air")]
    try:
        for name in names:
            run("ip", "netns", "add", name)
        link = ["name", "wire", "type", "veth", "peer", "name", "wire", "netns", names[1]]
        run("ip", "-n", names[0], "link", "add", *link)
        for number, name in enumerate(names, start=1):
            run("ip", "-n", name, "address", "add", f"192.0.2.{number}/24", "dev", "wire")
            for device in ("lo", "wire"):
                run("ip", "-n", name, "link", "set", device, "up")
            run("ip", "-n", name, "route", "add", "default", "dev", "wire")
        yield [["ip", "netns", "exec", name] for name in names]
    finally:
        for name in names:
            subprocess.run(["ip", "netns", "delete", name], check=False)


def lose(hosts, percent):
    """Sets the loss in both directions. Returns how many packets the last setting dropped."""
    chance = f"numgen random mod 100 < {percent}" if percent < 100 else ""
    rules = f"""
        flush ruleset
        table inet loss {{ chain input {{
            type filter hook input priority 0; iifname wire {chance} counter drop;
        }}; }}
    """
    dropped = 0
    for host in hosts:
        for entry in json.loads(run(*host, "nft", "--json", "list", "ruleset"))["nftables"]:
            steps = entry.get("rule", {}).get("expr", [])
            dropped += sum(step["counter"]["packets"] for step in steps if "counter" in step)
        run(*host, "nft", "--file", "-", input=rules)
    return dropped


def test_a_mission_converges_over_a_lossy_link_with_a_five_second_cut(hosts, system):
    base, air = ([*host, *OVER_THE_WIRE] for host in hosts)
    fleet = [vehicle_keys("ant"), vehicle_keys("bee", origin=[10, 0])]
    system.use(scenario(fleet, {"cost_variance": 1.0}, speed=10, timeout=4, outage=120))
    lose(hosts, 20)

    start_bridges(system, fleet, wrapper=air)
    system.start("simulated_fleet", wrapper=air)
    system.start(*PEERS, wrapper=base)
    system.start(
        "coordinator", parameters={"autostart": True, "service_timeout": 200}, wrapper=base
    )
    system.wait(lambda: "round   2" in system.log("coordinator"), timeout_sec=300)
    assert lose(hosts, 100) > 0
    system.idle(5)
    assert " rounds: " not in system.log("coordinator")
    assert lose(hosts, 20) > 0

    system.wait(lambda: " rounds: " in system.log("coordinator"), timeout_sec=300)
    assert "converged after" in system.log("coordinator")
