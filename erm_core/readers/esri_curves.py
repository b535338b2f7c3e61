"""The arcs and Bezier curves of Esri JSON, as short straight lines. Points are complex numbers."""

import cmath
import math
from typing import Any

import numpy as np

ARC_STEP = math.radians(5)  # its chord strays from the arc by under 0.1% of the radius
BEZIER_STEPS = 24
NEARLY_STRAIGHT = 1e-6  # the sine of a bend so slight that its center cannot be found reliably


def straighten(path: Any) -> list[Any]:
    """The positions along one of `curvePaths` or `curveRings`.

    Each curve starts where the path has got to. Its ends are kept exactly, since streets join
    there. A malformed curve raises TypeError, LookupError, ValueError or ArithmeticError.
    """
    positions: list[Any] = []
    for step in path:
        if isinstance(step, dict):
            kind = next((key for key in _CURVES if key in step), "")
            end, *others = (part if isinstance(part, list) else float(part) for part in step[kind])
            with np.errstate(all="raise", under="ignore"):
                inner = _CURVES[kind](_point(positions[-1]), _point(end), *others)
            positions += [*((point.real, point.imag) for point in inner), end]
        else:
            positions.append(step)
    return positions


def _point(position: Any) -> complex:
    return complex(float(position[0]), float(position[1]))


def _arc_through(start: complex, end: complex, inner: Any) -> Any:
    """A circular arc through a third point, which is the far side if the arc is a whole circle."""
    near, far = _point(inner) - start, end - start
    turn = (near.conjugate() * far).imag
    if not far:
        return _sweep(start, end, start + near / 2, clockwise=True)
    if abs(turn) <= NEARLY_STRAIGHT * abs(near) * abs(far):
        return []
    center = start + (abs(near) ** 2 * far - abs(far) ** 2 * near) / (2j * turn)
    return _sweep(start, end, center, clockwise=turn < 0)


def _arc_around(
    start: complex,
    end: complex,
    center: Any,
    is_minor: float,
    clockwise: float,
    rotation: float = 0,
    _semi_major: float = 1,  # the start implies it
    ratio: float = 1,
) -> Any:
    """An arc of a circle or an ellipse. It is found on the circle that the ellipse stretches to."""
    if start == end and is_minor:
        return []
    middle, axis = _point(center), cmath.rect(1, rotation)
    first, last = (_stretch((point - middle) / axis, 1 / ratio) for point in (start, end))
    return middle + axis * _stretch(_sweep(first, last, 0, clockwise=bool(clockwise)), ratio)


def _stretch(points: Any, upward: float) -> Any:
    return points.real + 1j * upward * points.imag


def _sweep(start: complex, end: complex, center: complex, *, clockwise: bool) -> Any:
    """The points between the ends of a circular arc. Equal ends make a whole circle."""
    sign = -1 if clockwise else 1
    angle = sign * cmath.phase((end - center) / (start - center)) % math.tau
    angle = math.tau if start == end else angle
    angles = np.linspace(0, sign * angle, math.ceil(angle / ARC_STEP) + 1)[1:-1]
    return center + (start - center) * np.exp(1j * angles)


def _bezier(start: complex, end: complex, first: Any, second: Any) -> Any:
    along = np.linspace(0, 1, BEZIER_STEPS + 1)[1:-1]
    left = 1 - along
    pull = 3 * along * left * (left * _point(first) + along * _point(second))
    return left**3 * start + pull + along**3 * end


_CURVES: dict[str, Any] = {"c": _arc_through, "a": _arc_around, "b": _bezier}
