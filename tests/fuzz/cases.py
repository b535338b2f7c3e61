"""One case is a target and a seed. It may end in an `InputError`, and in nothing else."""

import random
import warnings

from erm_core import InputError
from tests.fuzz import departments, replies, stored, tables

TARGETS = {
    target.__name__: target
    for module in (tables, departments, replies, stored)
    for target in module.TARGETS
}


def run_case(target, seed, folder):
    """Whether the spoiled file, which is left in `folder`, was accepted."""
    with warnings.catch_warnings(action="ignore"):
        use = TARGETS[target](random.Random(f"{target}:{seed}"), folder)
    try:
        use()
    except InputError:
        return False
    return True
