"""`erm patrol`: run police patrol policies on identical episodes."""

import json
from typing import TYPE_CHECKING, Annotated

import typer

from erm_app.cli.arguments import AsJson, split_names
from erm_app.cli.output import say, show_progress, show_table

if TYPE_CHECKING:
    from erm_core.patrol.comparison import PatrolComparison, PatrolFigures
    from erm_core.patrol.world import PatrolWorld

GroupWeight = Annotated[
    float | None, typer.Option(help="Patrol: how much a call from the quiet places counts.")
]


def open_setting(setting: str, group_weight: float | None) -> "PatrolWorld":
    """Build the world of a setting, file or city, at another group weight if one is given."""
    from erm_core.patrol.setting import load_setting
    from erm_core.patrol.world import make_patrol_world

    loaded = load_setting(setting)
    if group_weight is not None:
        loaded = loaded.replace(group_weight=group_weight)
    return make_patrol_world(loaded)


def patrol(
    setting: Annotated[
        str,
        typer.Argument(
            help="high-volume, low-volume, equity, nashville-beats, a TOML file, or a city."
        ),
    ],
    *,
    policies: Annotated[
        str, typer.Option(metavar="A,B", help="The baseline first. There is also closest.")
    ] = "heuristic,patrol,dispatch,joint",
    episodes: Annotated[int, typer.Option(help="Of 5,000 steps each.")] = 100,
    seed: Annotated[int, typer.Option(help="No seed gives episodes that training has met.")] = 1,
    group_weight: GroupWeight = None,
    as_json: AsJson = False,
) -> None:
    """Run police patrol and dispatch policies on identical simulated calls."""
    from erm_core.patrol.comparison import compare_policies

    world = open_setting(setting, group_weight)
    with show_progress("Simulating") as progress:
        comparison = compare_policies(world, split_names(policies), episodes, seed, progress)
    if as_json:
        print(json.dumps(comparison.summary(), indent=2))
    else:
        _show(comparison)


def _show(comparison: "PatrolComparison") -> None:
    from erm_app.patrol.wording import verdict
    from erm_core.patrol.world import EPISODE_STEPS

    names, headers = list(comparison.runs), ["Mean", "Overflows", "75th", "95th"]
    say(verdict(comparison), "bold")
    say()
    say(
        f"{comparison.world.title}. Simulated episodes of {EPISODE_STEPS:,} steps: "
        f"{comparison.episodes}."
    )
    say("Responses are in steps; overflows are calls lost from a full queue, in an episode.")
    say()
    show_table(["Policy", *headers], [[n, *_cells(comparison.overall(n))] for n in names])
    for kind, split in (("Category", comparison.by_category), ("Group", comparison.by_group)):
        rows = [[n, part, *_cells(found)] for n in names for part, found in split(n).items()]
        if len(rows) > len(names):
            say()
            show_table(["Policy", kind, *headers], rows)
    if len(groups := comparison.world.graph.group_names) > 1:
        say()
        say("Coverage: the share of the units' time that is spent in each group.")
        shares = [[n, *(f"{s:.0%}" for s in comparison.coverage(n).values())] for n in names]
        show_table(["Policy", *groups], shares)


def _cells(figures: "PatrolFigures") -> list[str]:
    from erm_app.patrol.wording import steps_text

    percentiles = ["–" if q is None else f"{q:g}" for q in (figures.q75, figures.q95)]
    return [steps_text(figures.mean_response), f"{figures.overflows:.1f}", *percentiles]
