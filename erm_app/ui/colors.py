"""Colors that read on light and dark: Okabe and Ito's color-blind safe set, and more that stay
apart from those with red-green color blindness too."""

from erm_core.planners.registry import PLANNERS

Rgba = tuple[int, int, int, int]

PLANNER_COLORS = (
    "#7d8796",
    "#009e73",
    "#e69f00",
    "#56b4e9",
    "#0072b2",
    "#cc79a7",
    "#d55e00",
    "#999933",
    "#7b68ee",
    "#885533",
    "#ee4466",
    "#ddaa77",
    "#775588",
    "#5b6573",
)
POLICY_COLORS = {
    "heuristic": "#7d8796",
    "closest": "#cc79a7",
    "patrol": "#e69f00",
    "dispatch": "#56b4e9",
    "joint": "#009e73",
}
REGION_COLORS = (
    "#3b6fd4",
    "#e69f00",
    "#009e73",
    "#cc79a7",
    "#d5400a",
    "#7a45c2",
    "#b5b814",
    "#885533",
    "#17becf",
    "#e6197f",
    "#4f8a10",
    "#5d6675",
)

NEUTRAL = "#7d8796"
ERROR_BAR = "#a9b1bd"  # shows on a neutral bar too
STATION = "#27364d"
HOSPITAL = "#00795a"
PICKED = "#1e90ff"
SPIKE = "#d43d0a"
SOON = "#009e73"  # on a map, where the blue of BETTER would be taken for water
BETTER = "#0072b2"
WORSE = "#d55e00"


def planner_color(name: str) -> str:
    return PLANNER_COLORS[list(PLANNERS).index(name) % len(PLANNER_COLORS)]


def outcome_color(gain: float, margin: float) -> str:
    """The color of a gain (or, if negative, a loss) whose interval is `margin` to either side."""
    return NEUTRAL if abs(gain) <= margin else BETTER if gain > 0 else WORSE


def region_color(number: int) -> str:
    return REGION_COLORS[number % len(REGION_COLORS)]


def rgba(color: str, alpha: int = 255) -> Rgba:
    red, green, blue = bytes.fromhex(color[1:])
    return red, green, blue, alpha


def css(color: Rgba) -> str:
    return "rgba({}, {}, {}, {:.2f})".format(*color[:3], color[3] / 255)
