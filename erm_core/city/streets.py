"""The street network that units drive on."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
import scipy

from erm_core.arrays import Bools, Floats, Ints, Records

OFF_ROAD_MPH = 15.0  # in a straight line, wherever there is no street
# A place this near a street is an address on it, and takes no time to reach from the curb. It is
# about 160 feet: a station's apron, a front yard, or coordinates that were rounded for privacy.
FRONTAGE_MILES = 0.03
# No address is on a freeway or a bridge, so such a street is taken only if it is this much nearer.
THROUGH_HANDICAP_MILES = 0.08
SAMPLE_MILES = 0.02  # between the points by which the nearest segment is found
MOST_SAMPLES = 3_000_000
CANDIDATES = 4  # sample points whose segments are measured exactly

# Where a place meets its nearest street, and the time from there to the place itself.
CURB = np.dtype([("x", "f8"), ("y", "f8"), ("off_road_s", "f8"), ("segment", "i8")])


@dataclass(frozen=True, eq=False)
class Streets:
    """Straight segments between nodes. Every node can be reached from every other.

    Attributes:
        x: By node, miles east of the city's center.
        y: By node, miles north of it.
        tail: By segment, the node at which it starts.
        head: By segment, the node at which it ends.
        drive_s: By segment, the time to drive it at the road's own speed.
        one_way: By segment, whether it is driven only from tail to head.
        through_only: By segment, whether it is a freeway, bridge or tunnel, with no addresses.
    """

    x: Floats
    y: Floats
    tail: Ints
    head: Ints
    drive_s: Floats
    one_way: Bools
    through_only: Bools

    @cached_property
    def miles(self) -> Floats:
        """The length of each segment."""
        return np.hypot(*(axis[self.head] - axis[self.tail] for axis in (self.x, self.y)))

    def list_links(self) -> tuple[Ints, Ints, Ints]:
        """The segment, first node and last node of each way in which a segment may be driven."""
        two_way = np.flatnonzero(~self.one_way)
        return (
            np.concatenate([np.arange(len(self.tail)), two_way]),
            np.concatenate([self.tail, self.head[two_way]]),
            np.concatenate([self.head, self.tail[two_way]]),
        )

    def find_curbs(self, x: Floats, y: Floats) -> Records:
        """A `CURB` for each of the places at `x`, `y`."""
        curbs, least = np.zeros(len(x), CURB), np.full(len(x), np.inf)
        for through, segments, index in self._indexes:
            nearest = index.query(np.column_stack([x, y]), CANDIDATES)[1].clip(max=index.n - 1)
            for segment in segments[nearest].T:
                curb_x, curb_y = self._project(segment, x, y)
                away = np.hypot(curb_x - x, curb_y - y)
                off_road_s = np.maximum(away - FRONTAGE_MILES, 0) * 3600 / OFF_ROAD_MPH
                cost = away + THROUGH_HANDICAP_MILES * through
                better, least = cost < least, np.minimum(cost, least)
                found = {"x": curb_x, "y": curb_y, "off_road_s": off_road_s, "segment": segment}
                for name, values in found.items():
                    curbs[name][better] = values[better]
        return curbs

    def _project(self, segment: Ints, x: Floats, y: Floats) -> tuple[Floats, Floats]:
        """The point of each segment that is nearest to each place."""
        tail, head = self.tail[segment], self.head[segment]
        east, north = self.x[head] - self.x[tail], self.y[head] - self.y[tail]
        along = (x - self.x[tail]) * east + (y - self.y[tail]) * north
        share = (along / (east**2 + north**2 + 1e-300)).clip(0, 1)
        return self.x[tail] + share * east, self.y[tail] + share * north

    @cached_property
    def _indexes(self) -> list[tuple[bool, Ints, "scipy.spatial.KDTree"]]:
        """For ordinary and for through streets: points along them, and each point's segment."""
        spacing = max(SAMPLE_MILES, self.miles.sum() / MOST_SAMPLES)
        counts = np.ceil(self.miles / spacing).clip(1).astype(np.int64)
        segment = np.repeat(np.arange(len(counts)), counts)
        position = np.arange(len(segment)) - (np.cumsum(counts) - counts)[segment]
        share, tail, head = (
            (position + 0.5) / counts[segment],
            self.tail[segment],
            self.head[segment],
        )
        points = np.column_stack([a[tail] + share * (a[head] - a[tail]) for a in (self.x, self.y)])
        return [
            (through, segment[chosen], scipy.spatial.KDTree(points[chosen], balanced_tree=False))
            for through in (False, True)
            if (chosen := self.through_only[segment] == through).any()
        ]
