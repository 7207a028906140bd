"""The rules that involve more than one key under `actor`."""

from cscp_ros.core.errors import InputError
from cscp_ros.scenario.actor_keys import ActorKeys


def check_actor(actor: ActorKeys) -> None:
    if actor.follow_path and actor.path:
        raise InputError("give actor.follow_path or actor.path, not both; null removes a key")
