"""The sentence above the replay."""

from erm_app.ui.text import NO_CALLS, clock_time, counted, describe_size, name_calls, planner_title
from erm_app.ui.verdict import rank_challengers
from erm_core.analysis.comparison import Comparison
from erm_core.analysis.response_groups import leading_group


def headline(comparison: Comparison, repeat: int) -> str:
    """Say how the one `repeat` that `comparison` holds ends, for the fastest challenger."""
    if not len(comparison.calls):
        return NO_CALLS
    lead, repeats = leading_group(comparison), comparison.world.scenario.replications
    name = next(iter(rank_challengers(comparison)), comparison.baseline)
    if name == comparison.baseline:
        how = f"in {clock_time(lead.figures(name)['mean_response_s'])} on average"
    else:
        gap = lead.differences(name)["mean_response_s"]
        how = describe_size(gap) if gap.estimate else "no sooner"
    moves = comparison.figures[name]["moves_per_unit_day"]
    cost = f", for {counted(moves, 'move')} per unit a day" if moves else ""
    run = f"repeat {repeat} of {repeats}" if repeats > 1 else "this run"
    caution = " Repeats vary by chance." * (repeats > 1)
    title = planner_title(comparison, name)
    return f"By the end of {run}, {title} reaches {name_calls(lead)} {how}{cost}.{caution}"
