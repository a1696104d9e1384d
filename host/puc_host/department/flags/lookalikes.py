"""Finds one vehicle that was tested under many registration marks, from its readings alone."""

import math
from bisect import bisect_left, bisect_right
from collections import defaultdict
from collections.abc import Iterator

from puc_core.codes import PASS
from puc_host.department.flags import thresholds as limit
from puc_host.department.flags.chance import at_least
from puc_host.department.flags.habits import unlike
from puc_host.department.flags.kinds import Flag, flag
from puc_host.department.flags.window import Seen


def lookalikes(tests: list[Seen]) -> Iterator[Flag]:
    passes = [test for test in tests if test.outcome == PASS]
    if copies := _copies(passes):
        text = f"{len(copies)} passes under different marks have the very same trace."
        yield flag("same_trace", text, ((test.facts.id, test.facts.mark) for test in copies))
        return
    crowds = (_crowd(passes, spreads) for spreads in (limit.GAS_SPREADS, limit.SMOKE_SPREADS))
    if crowd := max(crowds, key=len):
        text = f"{len(crowd)} passes under different marks read like one vehicle."
        yield flag("same_trace", text, ((test.facts.id, _readings(test)) for test in crowd))


def _copies(passes: list[Seen]) -> list[Seen]:
    """The largest group of marks with an identical trace. Real noise never repeats itself."""
    by_trace: dict[str, dict[str, Seen]] = defaultdict(dict)
    for test in passes:
        by_trace[test.facts.trace].setdefault(test.mark_key, test)
    most = max(by_trace.values(), key=len, default={})
    return list(most.values()) if len(most) > 1 else []


def _crowd(passes: list[Seen], spreads: dict[str, tuple[int, float]]) -> list[Seen]:
    """The largest group of passes whose readings are as close as one vehicle's from day to day.

    Sound vehicles of one make are alike too, so the group must stand out from those around it.
    """
    latest = {test.mark_key: test for test in reversed(passes)}
    points = [
        (_position(test, spreads), test)
        for test in latest.values()
        if spreads.keys() <= test.facts.values.keys()
    ]
    points.sort(key=lambda point: point[0])
    firsts, reach = [position[0] for position, _ in points], 2 * limit.ALIKE_SPREADS
    largest: list[Seen] = []
    fewest = max(limit.ALIKE_MARKS, math.ceil(limit.ALIKE_OF_PASSES * len(passes)))
    for centre, _ in points:
        nearby = points[
            bisect_left(firsts, centre[0] - reach) : bisect_right(firsts, centre[0] + reach)
        ]
        if len(nearby) < fewest:
            continue
        distances = [math.dist(centre, position) for position, _ in nearby]
        crowd = [
            test
            for distance, (_, test) in zip(distances, nearby, strict=True)
            if distance <= limit.ALIKE_SPREADS
        ]
        around = sum(distance <= reach for distance in distances)
        if len(crowd) > max(len(largest), fewest - 1) and _stands_out(crowd, around):
            largest = crowd
    return _distinct(largest)


def _stands_out(crowd: list[Seen], around: int) -> bool:
    if len(crowd) < limit.ALIKE_MAJORITY * around:
        return False
    years, classes = {test.facts.year for test in crowd}, {test.facts.group for test in crowd}
    if len(years) < limit.ALIKE_YEARS and len(classes) < limit.ALIKE_CLASSES:
        return False
    return at_least(len(crowd) - 1, around - 1, limit.ALIKE_SHARE) < limit.ALIKE_CHANCE


def _distinct(crowd: list[Seen]) -> list[Seen]:
    """The crowd if enough of its marks are more than mistypings of each other, or else []."""
    kept: list[Seen] = []
    for test in crowd:
        if all(unlike(test.mark_key, other.mark_key) for other in kept):
            kept.append(test)
        if len(kept) == limit.ALIKE_MARKS:
            return crowd
    return []


def _position(test: Seen, spreads: dict[str, tuple[int, float]]) -> list[float]:
    """A test's readings as a point, scaled so that a vehicle's daily spread is 1 on each axis."""
    values = test.facts.values
    return [
        math.log(max(values[name] + floor, 1)) / share for name, (floor, share) in spreads.items()
    ]


def _readings(test: Seen) -> str:
    facts, values = test.facts, test.facts.values
    if facts.smoke:
        read = f"top {values['top_rpm']} rpm, smoke {values['smoke_k_per_km'] / 1000:.2f} /m"
    else:
        read = f"CO {values['idle_co_mpct'] / 1000:.2f} %, HC {values['idle_hc_ppm']} ppm"
    return f"{facts.mark}, {facts.group}: idle {values['idle_rpm']} rpm, {read}"
