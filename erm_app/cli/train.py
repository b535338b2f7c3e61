"""`erm train`: train a planner for a city."""

from pathlib import Path
from typing import Annotated, Literal

import typer

from erm_app.cli.output import note, say, show_progress, show_table


def train(
    target: Annotated[
        str,
        typer.Argument(help="A city, or a scenario whose city, regions and fleet to train for."),
    ],
    *,
    planner: Annotated[
        Literal["learned", "drlsn"], typer.Option(help="What to train.")
    ] = "learned",
    actor: Annotated[
        Literal["transformer", "gated", "lstm"], typer.Option(help="The regions' actor in learned.")
    ] = "transformer",
    seed: Annotated[int, typer.Option(help="The same seed gives the same weights.")] = 1,
    effort: Annotated[float, typer.Option(help="Multiplies the calls and steps of a round.")] = 1.0,
    no_warm_start: Annotated[
        bool, typer.Option("--no-warm-start", help="Learn from rewards alone, as in the paper.")
    ] = False,
    reward: Annotated[
        Literal["expected", "observed"],
        typer.Option(help="A plan's expected response, or as in the paper the next call's."),
    ] = "expected",
    out: Annotated[
        Path | None,
        typer.Option(dir_okay=False, metavar="FILE", help="By default, in the data folder."),
    ] = None,
) -> None:
    """Train a planner on simulated calls. If it is interrupted, give the command again."""
    from erm_app.text import clock_time
    from erm_core import InputError, Scenario, load_scenario
    from erm_core.city.store import list_cities
    from erm_core.errors import validate
    from erm_core.simulation.world import make_world
    from erm_core.weights import SUFFIX

    if out and out.suffix != SUFFIX:
        raise InputError(f"--out {out}: should end in {SUFFIX}.")
    is_city = target in list_cities() or Path(target).is_dir() or target.endswith(".erm")
    world = make_world(Scenario(city=target) if is_city else load_scenario(target))
    try:
        from erm_core.training.catalog import train_planner
        from erm_core.training.planner import Options
    except ModuleNotFoundError as error:
        if error.name != "torch":
            raise
        raise InputError(
            "Training needs PyTorch. Install the `train` extra: pip install '.[train]'"
        ) from None

    stated = {"seed": seed, "effort": effort, "actor": actor, "reward": reward}
    options = validate(Options, stated | {"warm_start": not no_warm_start}, "erm train")
    with show_progress("Training") as progress:
        weights, file = train_planner(planner, world, options, out, progress, note)
    card = weights.card
    rows = [
        [str(k), point.stage, f"{point.mean_response_s:.1f}", clock_time(point.cpu_s)]
        for k, point in enumerate(card.curve)
    ]
    rows += [["", name, f"{mean_s:.1f}", ""] for name, mean_s in card.yardsticks.items()]
    show_table(["Round", "Stage", "Mean response, s", "CPU time"], rows)
    say(f"On simulated validation calls. Saved round {card.kept} in {file}", "bold")
