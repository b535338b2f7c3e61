"""What the City page says of a department's units."""

from erm_app.ui.text import counted
from erm_core.simulation.world import World


def describe_roster(world: World) -> str:
    """Say where to find a station's units, and what the count of units does not show."""
    roster, saved = world.scenario.fleet.roster, world.city.department
    sentences = ["Point at a station to see its units."]
    if count := sum(unit.station is None for unit in roster):
        sentences.append(f"{counted(count, 'unit')} {'has' if count == 1 else 'have'} no station.")
    if count := sum(unit.span != (0, 24 * 60) for unit in roster):
        verb = "works" if count == 1 else "work"
        sentences.append(f"{counted(count, 'unit')} {verb} only part of the day.")
    evidence = saved.evidence.get("roster") if saved and saved.roster == roster else None
    if evidence and evidence.basis in ("assumed", "inferred"):
        sentences.append(f"The roster is {evidence.basis}.")
    return " ".join(sentences)
