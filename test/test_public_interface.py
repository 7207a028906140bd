"""What is released stays. test/nodes/test_graph.py holds the topics, services and parameters."""

import argparse
import inspect
from importlib import import_module

import pytest

import cscp_ros
from cscp_ros.cli.main import VERBS
from cscp_ros.formats.scenario_file import shipped_names
from cscp_ros.scenario.keys import SCENARIO
from cscp_ros.scenario.migration import format_1_keys
from cscp_ros.scenario.schema import REQUIRED
from support import ROOT
from support.promises import assert_promised

METHODS = {
    "Result": ("to_dict", "save"),
    "Scenario": ("to_dict",),
    "Belief": ("__init__",),
    "UnscentedKalmanFilter": ("__init__", "predict", "update"),
    "Criterion": ("targets",),
    "RouteCosts": ("covariance", "variance", "targets"),
    "Route": ("__init__", "at_speed", "at", "between"),
}
ATTRIBUTES = {
    "Criterion": ("needs_rivals",),
    "Plan": ("route", "rivals", "expected_cost", "cost_variance", "regret_bound"),
    "Route": ("points", "times", "length", "duration", "waits"),
}


def parameters(name, function):
    for index, each in enumerate(inspect.signature(function).parameters.values()):
        default = "" if each.default is each.empty else f"={each.default!r}"
        if each.name != "self":
            yield f"{name} {index} {each.name}{default}"


def test_the_python_api():
    found = list(cscp_ros.__all__)
    for name in cscp_ros.__all__:
        exported = getattr(cscp_ros, name)
        if inspect.isfunction(exported):
            found += parameters(name, exported)
        for method in METHODS.get(name, ()):
            found += [
                f"{name}.{method}",
                *parameters(f"{name}.{method}", getattr(exported, method)),
            ]
        declared = {*dir(exported), *getattr(exported, "__annotations__", ())}
        found += [f"{name}.{each}" for each in ATTRIBUTES.get(name, ()) if each in declared]
    assert_promised("python", found)


@pytest.mark.parametrize(("kind", "scenario"), [("result", "paper"), ("result_2", "plume")])
def test_the_results_keys_which_are_attributes_too(kind, scenario):
    result = cscp_ros.run_mission(scenario, {"stop.max_rounds": 1, "stop.regret_draws": 1})
    document = result.to_dict()
    assert all(hasattr(result, key) for key in document if key != "format")
    assert_promised(kind, [*document, *(f"history[].{key}" for key in document["history"][1])])


def test_the_commands_flags():
    found = []
    for verb in VERBS:
        parser = argparse.ArgumentParser(add_help=False)
        import_module(f"cscp_ros.cli.{verb}").add_arguments(parser)
        for action in parser._actions:
            found += [f"{verb} {name}" for name in action.option_strings or [action.dest.upper()]]
    assert_promised("cscp", found)


def test_the_scenarios_keys_and_their_defaults():
    def lines(keys):
        return {n if k.default is REQUIRED else f"{n} = {k.default!r}" for n, k in keys}

    in_format_1 = lines(format_1_keys(SCENARIO).items())
    assert_promised("key", in_format_1)
    assert_promised("key_2", lines(SCENARIO.leaves(into_lists=True)) - in_format_1)
    assert_promised("shipped", shipped_names())


def test_each_field_of_each_interface_has_its_place_and_a_comment():
    found = []
    for file in sorted(
        path for kind in ("msg", "srv", "action") for path in (ROOT / kind).iterdir()
    ):
        lines = [line for line in file.read_text().splitlines() if line and line[0] != "#"]
        assert all(line == "---" or "  # " in line for line in lines), file
        fields = [" ".join(line.partition("#")[0].split()) for line in lines]
        found.append(f"{file.name}: {'; '.join(fields)}")
    assert_promised("interface", found)
