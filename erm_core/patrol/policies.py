"""The policies, and the networks that each runs on."""

from dataclasses import replace
from typing import NamedTuple

from erm_core.arrays import Floats
from erm_core.errors import InputError, suggest
from erm_core.patrol.features import count_features
from erm_core.patrol.network import NO_NETWORK, pack_network
from erm_core.patrol.world import PatrolWorld
from erm_core.weights import Weights, list_cards, search_weights


class Policy(NamedTuple):
    """How a policy is shown to users, and which of its two decisions are learned."""

    title: str
    description: str
    learns_patrol: bool
    learns_dispatch: bool


POLICIES = {
    "heuristic": Policy(
        "Rule of thumb",
        "Units patrol at random. The most urgent, oldest call gets the nearest free unit.",
        learns_patrol=False,
        learns_dispatch=False,
    ),
    "closest": Policy(
        "Closest-pair dispatch",
        "Units patrol at random. Free units take the calls closest to them, even if others are "
        "older or more urgent. This one is not from the paper.",
        learns_patrol=False,
        learns_dispatch=False,
    ),
    "patrol": Policy(
        "Learned patrol",
        "Units have learned where to wait. Dispatch follows the rule of thumb.",
        learns_patrol=True,
        learns_dispatch=False,
    ),
    "dispatch": Policy(
        "Learned dispatch",
        "The dispatcher has learned whom to send, and when to hold a call. Patrol is random.",
        learns_patrol=False,
        learns_dispatch=True,
    ),
    "joint": Policy(
        "Learned together",
        "Patrol and dispatch have learned in turns, each adapting to the other.",
        learns_patrol=True,
        learns_dispatch=True,
    ),
}
BASELINE, CLOSEST = "heuristic", "closest"
LEARNED = tuple(name for name in POLICIES if name not in (BASELINE, CLOSEST))


class PolicyNetworks(NamedTuple):
    """Packed networks. Where they are empty, the rule of thumb decides."""

    patrol: Floats = NO_NETWORK  # the Q-network that all units share
    unit_delta: Floats = NO_NETWORK
    call_delta: Floats = NO_NETWORK
    closest_pairs: bool = False  # dispatch by distance alone, in place of the rule of thumb


def check_policies(names: list[str]) -> None:
    """Raise InputError if the list is empty, or a name is unknown or repeated."""
    if not names:
        raise InputError(f"Name at least one policy: {', '.join(POLICIES)}.")
    for name in names:
        if name not in POLICIES:
            raise InputError(f"There is no patrol policy {name!r}. {suggest(name, POLICIES)}")
        if names.count(name) > 1:
            raise InputError(f"The policy {name!r} is named twice. Name it once.")


def find_policy_weights(world: PatrolWorld, name: str) -> Weights:
    """Return the policy's weights for this setting, or raise InputError saying how to train."""
    weight = world.setting.group_weight
    weighted, flag = (f" at group weight {weight:g}", f" --group-weight {weight:g}")
    return search_weights(
        name,
        world.layout,
        f"The policy {name!r} has not been trained for {world.title}{weighted * (weight != 1)}. "
        f"Run `erm train SETTING --policies {name}{flag * (weight != 1)}` (some minutes).",
    )


def trained_group_weights(world: PatrolWorld, name: str) -> list[float]:
    """The group weights at which the policy has been trained for this setting."""
    found = set()
    for _, card in list_cards():
        setting = world.setting.model_copy(update={"group_weight": card.group_weight})
        if card.planner == name and card.layout == replace(world, setting=setting).layout:
            found.add(card.group_weight)
    return sorted(found)


def load_networks(world: PatrolWorld, name: str) -> PolicyNetworks:
    """Find the named policy's weights and pack them. One that learns nothing needs none."""
    if name not in LEARNED:
        return PolicyNetworks(closest_pairs=name == CLOSEST)
    return make_networks(world, find_policy_weights(world, name))


def make_networks(world: PatrolWorld, weights: Weights) -> PolicyNetworks:
    """Pack weights for the kernels. Raise InputError if their tensors do not fit the setting."""
    policy, units, queue = POLICIES[weights.card.planner], world.graph.beats, world.setting.queue
    outputs = {"patrol": 1} if policy.learns_patrol else {}
    outputs |= {"unit_delta": units, "call_delta": queue} if policy.learns_dispatch else {}
    inputs = count_features(units, queue)
    try:
        packed = {k: pack_network(weights.part(k), inputs, n) for k, n in outputs.items()}
    except (KeyError, ValueError) as error:
        raise InputError(
            f"{weights.source}: its tensors are not this policy's ({error}). Train again."
        ) from None
    return PolicyNetworks(**packed, closest_pairs=False)
