"""The average of a figure that a department's types state for themselves, and changing it.

A change keeps the types in proportion. One figure for all would move some the wrong way: a step
down from the average call handling would slow the urgent calls, whose own is far below it.
"""

from typing import Any

import numpy as np

from erm_core.arrays import Bools, Floats
from erm_core.department import CallType, UnitType
from erm_core.errors import InputError
from erm_core.operations import Operations
from erm_core.scenario import Scenario
from erm_core.simulation.department import Department
from erm_core.simulation.type_view import units_sent
from erm_core.simulation.world import World

# The keys of `Operations` that types may state, and the decimals of their averages.
AVERAGED = {"delay_s": 0, "delay_cv": 2, "on_scene_min": 1, "duration_cv": 2, "transport_share": 2}

# Where a figure is stated: a table of the scenario, and the name of a type in it.
Source = tuple[str, str]
OPERATIONS: Source = ("operations", "")


def transported_shares(world: World) -> Floats:
    """By type of call, the share transported: 0 if its plan has no unit that transports."""
    assert world.briefing.department is not None
    return world.briefing.call_means.transport_share * _can_transport(world.briefing.department)


def average_operations(world: World) -> Operations:
    """Return the operations, with the average in use for each figure that types state."""
    averages = {}
    for key, decimals in AVERAGED.items():
        weights = _weigh_sources(world, key)
        if not _is_one_figure(weights):
            total = sum(weight * _figure(world, source, key) for source, weight in weights.items())
            averages[key] = round(total, decimals)
    return world.briefing.operations.model_copy(update=averages)


def with_average(world: World, key: str, average: Any) -> Scenario:
    """Return the scenario in which `average_operations` has this value for `key`.

    Raises:
        InputError: If the types' figures cannot have that average.
    """
    weights, scenario = _weigh_sources(world, key), world.scenario
    figures = {OPERATIONS: average} if _is_one_figure(weights) else _scale(world, key, average)
    operations = scenario.operations.model_dump(exclude_unset=True)
    tables: dict[str, dict[str, Any]] = {
        "unit_types": dict(scenario.unit_types),
        "call_types": dict(scenario.call_types),
    }
    for (table, name), figure in figures.items():
        if table in tables:
            entry = tables[table][name]
            tables[table][name] = entry.model_copy(update={_own_key(key): figure})
        else:
            operations[key] = figure
            if key == "delay_s":  # or an assumed spread would go with the assumed delay
                operations.setdefault("delay_cv", world.briefing.operations.delay_cv)
    return scenario.replace(operations=operations, **tables)


def _scale(world: World, key: str, average: float) -> dict[Source, float]:
    """Multiply the figures by one factor, stopping each at its limit. Zeros all rise alike."""
    by_source = _weigh_sources(world, key)
    weights = np.array(list(by_source.values()))
    figures = np.array([_figure(world, source, key) for source in by_source], float)
    if not weights.any():
        raise InputError("No response plan sends a unit that transports, so no call can be.")
    if not weights @ figures:
        figures[:] = 1
    most = next(rule.le for rule in Operations.model_fields[key].metadata if hasattr(rule, "le"))
    factors = np.append(0, np.unique(most / figures[figures > 0]))
    averages = np.minimum(factors[:, None] * figures, most) @ weights
    if average > round(averages[-1], AVERAGED[key]):
        raise InputError(
            f"That average can be at most {round(averages[-1], AVERAGED[key]):g}, because some "
            "types of call have a figure of 0, or get no unit that transports. Change their "
            "response plans first."
        )
    scaled = np.minimum(np.interp(average, averages, factors) * figures, most)
    return dict(zip(by_source, scaled.round(AVERAGED[key] + 2).tolist(), strict=True))


def _weigh_sources(world: World, key: str) -> dict[Source, float]:
    """Each source's weight in the average: its share of the calls, or on scene of the unit runs.

    A spike's own type of call has no weight. It follows a change, but for its time on scene.
    """
    department = world.briefing.department
    if department is None or key not in AVERAGED:
        return {OPERATIONS: 1.0}
    if key == "transport_share" and not len(world.city.hospitals):
        return {OPERATIONS: 1.0}
    weights: dict[Source, float] = {}

    def add(table: str, name: str, entry: UnitType | CallType, weight: float) -> None:
        source = OPERATIONS if getattr(entry, _own_key(key), None) is None else (table, name)
        weights[source] = weights.get(source, 0) + float(weight)

    shares, calls = department.call_shares, department.call_types.items()
    if key in ("on_scene_min", "duration_cv"):
        runs = shares[:, None] * units_sent(department)
        for (name, call), by_unit_type in zip(calls, runs / runs.sum(), strict=True):
            for (kind, unit), weight in zip(
                department.unit_types.items(), by_unit_type, strict=True
            ):
                if weight and unit.on_scene_min is None:
                    add("call_types", name, call, weight)
                elif weight:  # such a unit takes no spread from the call either
                    add("unit_types", kind, unit, weight)
        if key == "duration_cv":
            weights.setdefault(OPERATIONS, 0)  # times at the hospital always have this spread
        return weights
    counted = _can_transport(department) | (key != "transport_share")
    for (name, call), share, is_counted in zip(calls, shares, counted, strict=True):
        if is_counted:
            add("call_types", name, call, share)
    return weights


def _is_one_figure(weights: dict[Source, float]) -> bool:
    """Whether every call takes the operations' figure."""
    return list(weights) == [OPERATIONS] and bool(np.isclose(weights[OPERATIONS], 1))


def _can_transport(department: Department) -> Bools:
    transports = [kind.transports for kind in department.unit_types.values()]
    return np.array([(needs & transports).any() for needs in department.needs])


def _own_key(key: str) -> str:
    return "on_scene_cv" if key == "duration_cv" else key


def _figure(world: World, source: Source, key: str) -> float:
    table, name = source
    if source == OPERATIONS:
        return getattr(world.briefing.operations, key)
    return getattr(getattr(world.scenario, table)[name], _own_key(key))
