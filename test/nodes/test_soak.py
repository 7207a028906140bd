import psutil

from cscp_ros.nodes import topics
from support.ros import FIVE

# The latched history, the stop rule's plans and the allocator's slack.
MOST_GROWTH_BYTES = 6 * 2**20


def test_a_thousand_rounds_grow_no_node_by_more_than_the_history_needs(system):
    system.start(*FIVE, parameters={"stop.cost_variance": "null", "stop.max_rounds": 1100})
    statuses, handle = system.collect(topics.STATUS), system.send_goal()

    def memory():
        return {
            name: psutil.Process(p.pid).memory_full_info().uss
            for name, p in system.processes.items()
        }

    system.wait(lambda: statuses and statuses[-1].round >= 100)
    before = memory()
    system.wait(lambda: statuses[-1].round == 1100, timeout_sec=600)
    system.finish(handle)

    growth = {name: size - before[name] for name, size in memory().items()}
    assert max(growth.values()) < MOST_GROWTH_BYTES, growth
