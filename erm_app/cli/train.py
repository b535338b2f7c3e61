"""`erm train`: train a planner for a city, or patrol policies for a setting."""

from pathlib import Path
from typing import Annotated, Any, Literal

import typer

from erm_app.cli.arguments import split_names
from erm_app.cli.output import note, say, show_progress, show_table
from erm_app.cli.patrol import GroupWeight, open_setting

AMBULANCE_DEFAULTS = {"actor": "transformer", "reward": "expected", "warm_start": False}


def train(
    target: Annotated[
        str,
        typer.Argument(
            help="A city, a scenario (for its city, regions and fleet) or a patrol setting."
        ),
    ],
    *,
    planner: Annotated[
        Literal["learned", "drlsn"], typer.Option(help="The ambulance planner to train.")
    ] = "learned",
    policies: Annotated[
        str | None,
        typer.Option(metavar="A,B", help="Patrol: any of patrol, dispatch and joint; all if none."),
    ] = None,
    group_weight: GroupWeight = None,
    actor: Annotated[
        Literal["transformer", "gated", "lstm"], typer.Option(help="The regions' actor in learned.")
    ] = "transformer",
    seed: Annotated[int, typer.Option(help="The same seed gives the same weights.")] = 1,
    effort: Annotated[float, typer.Option(help="Multiplies the calls and steps of a round.")] = 1.0,
    warm_start: Annotated[
        bool, typer.Option("--warm-start", help="Imitate a local search first, then use DDPG.")
    ] = False,
    no_warm_start: Annotated[
        bool,
        typer.Option(
            "--no-warm-start",
            help="Learn from rewards alone. It is the default, except with --reward observed.",
        ),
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
    """Train on simulated calls. If it is interrupted, give the command again."""
    from erm_core import InputError
    from erm_core.patrol.setting import is_setting
    from erm_core.weights import SUFFIX

    if out and out.suffix != SUFFIX:
        raise InputError(f"--out {out}: should end in {SUFFIX}.")
    if warm_start and no_warm_start:
        raise InputError("Give --warm-start or --no-warm-start, not both.")
    warm_start = warm_start or (reward == "observed" and not no_warm_start)
    given_options = {"seed": seed, "effort": effort}
    ambulance = {"actor": actor, "reward": reward, "warm_start": warm_start}
    try:
        if policies is None and group_weight is None and not is_setting(target):
            _train_planner(target, planner, given_options | ambulance, out)
        elif planner == "learned" and ambulance == AMBULANCE_DEFAULTS:
            _train_policies(target, policies, group_weight, given_options, out)
        else:
            raise InputError(
                "--planner, --actor, --reward and --warm-start are not for patrol. "
                "Choose with --policies."
            )
    except ModuleNotFoundError as error:
        if error.name != "torch":
            raise
        raise InputError(
            "Training needs PyTorch. Install the `train` extra: pip install '.[train]'"
        ) from None


def _train_policies(
    target: str,
    policies: str | None,
    group_weight: float | None,
    given_options: dict[str, Any],
    out: Path | None,
) -> None:
    """Train each named patrol policy for a setting, and print its learning curve."""
    from erm_app.patrol.wording import steps_text
    from erm_app.ui.text import clock_time
    from erm_core.errors import InputError, validate
    from erm_core.patrol.policies import BASELINE, LEARNED, check_policies

    world = open_setting(target, group_weight)
    names = list(LEARNED) if policies is None else split_names(policies)
    check_policies(names)
    if rules := [name for name in names if name not in LEARNED]:
        raise InputError(f"{rules[0]} learns nothing. Choose from: {', '.join(LEARNED)}.")
    if out and len(names) > 1:
        raise InputError("--out holds one policy. Name one with --policies.")

    from erm_core.training import trainer
    from erm_core.training.patrol import PatrolTrainer

    options = validate(trainer.TrainingOptions, given_options, "erm train")
    for name in names:
        with show_progress(f"Training {name}") as progress:
            weights, file = trainer.train(PatrolTrainer(world, name, options), out, progress, note)
        card = weights.card
        rows = [
            [
                str(k),
                point.stage,
                steps_text(point.mean_response_s / world.step_s),
                f"{point.overflows:.1f}",
                clock_time(point.cpu_s),
            ]
            for k, point in enumerate(card.curve)
        ]
        rows.append(["", BASELINE, steps_text(card.yardsticks[BASELINE] / world.step_s), "", ""])
        show_table(["Round", "Stage", "Mean response, steps", "Overflows", "CPU time"], rows)
        say(f"On simulated validation calls. Saved round {card.kept} of {name} in {file}", "bold")


def _train_planner(
    target: str, planner: str, given_options: dict[str, Any], out: Path | None
) -> None:
    """Train an ambulance planner for a city or scenario, and print its learning curve."""
    from erm_app.ui.text import clock_time
    from erm_core import Scenario, load_scenario
    from erm_core.city.store import list_cities
    from erm_core.errors import validate
    from erm_core.simulation.identical_units import with_identical_units
    from erm_core.simulation.world import make_world

    is_city = target in list_cities() or Path(target).is_dir() or target.endswith(".erm")
    world = make_world(Scenario(city=target) if is_city else load_scenario(target))
    world = with_identical_units(world, "Planners are trained for one kind of unit", note)

    from erm_core.training.catalog import train_planner
    from erm_core.training.planner import PlannerTrainingOptions

    options = validate(PlannerTrainingOptions, given_options, "erm train")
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
