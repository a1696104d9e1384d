"""Decides whether a log's smoke could have come from an opacimeter. A board never imports this.

Real smoke has to fill a chamber and leave it again, it follows the engine's accelerations, and its
flicker never repeats. Each check allows for what an honest instrument can do to a puff.
"""

from puc_core.events import Sample
from puc_core.plan import Plan

_PUFF_PER_KM = 100  # above the reading before it
_COARSEST_PER_KM = 100  # the step of a display with one decimal
_LONGEST_MS = 30_000
_MOST_POINTS = 3000
_MOST_PUFFS = 200
_OFF_IDLE_RPM = 300
_SLOW_LOG_MS = 600
_LEAST_TURNS = 3


class Puffs:
    def __init__(self, plan: Plan) -> None:
        self._plan = plan
        self._low: int | None = None  # since the last puff
        self._before = 0  # the reading before this puff
        self._smokes: list[int] = []
        self._first_ms = self._last_ms = self._peak = self._highest = self._step = 0
        self._raced_ms: int | None = None  # when the engine was last off idle
        self._squares: list[tuple[int, int]] = []  # the top and the height of each
        self._shapes: set[int] = set()
        self._copies = self._strays = self._count = 0

    def feed(self, sample: Sample, idle_rpm: int) -> None:
        smoke = sample.k_per_km
        if sample.rpm > idle_rpm + _OFF_IDLE_RPM:
            self._raced_ms = sample.t_ms
        self._highest = max(self._highest, smoke)
        self._step = _common_step(self._step, abs(smoke))
        low = self._low = smoke if self._low is None else min(self._low, smoke)
        if self._smokes:
            passed = 7 * (smoke - low) <= self._peak - low
            too_long = sample.t_ms - self._first_ms > _LONGEST_MS
            if passed and self._count < _MOST_PUFFS:
                self._examine(low)
            if passed or too_long or len(self._smokes) > _MOST_POINTS:
                self._smokes, self._low = [], smoke
        elif smoke - low >= _PUFF_PER_KM:
            self._smokes, self._first_ms, self._peak = [smoke], sample.t_ms, smoke
            self._last_ms = sample.t_ms
            return
        if self._smokes:
            self._smokes.append(smoke)
            self._last_ms, self._peak = sample.t_ms, max(self._peak, smoke)
        else:
            self._before = smoke

    def are_impossible(self) -> bool:
        plan = self._plan
        # On a coarse display a small puff is square, and so is a large one at the end of the scale.
        least = max(plan["square_puff_per_km"], 4 * min(self._step, _COARSEST_PER_KM))
        full_scale = self._highest if self._highest > plan.limits["smoke_k_per_km"] else None
        squares = sum(height >= least and top != full_scale for top, height in self._squares)
        # Soot falls into a probe now and then, so stray puffs have to be the greater part.
        strays = self._strays - 1 if 2 * self._strays > self._count else 0
        return max(squares, self._copies, strays) >= plan["impossible_puffs"]

    def _examine(self, low: int) -> None:
        plan, smokes, height = self._plan, self._smokes, self._peak - low
        raced_ms = self._raced_ms
        self._count += 1
        if raced_ms is None or self._first_ms - raced_ms > plan["smoke_tail_max_ms"]:
            self._strays += height >= plan["smoke_plain_per_km"]
            return
        # A display that holds the peak is square too, but stays up after the engine has slowed.
        is_held = self._last_ms - raced_ms > plan["smoke_tail_ms"] // 2
        if self._is_square(low, height) and not is_held:
            self._squares.append((self._peak, height))
        if _turns(smokes) >= _LEAST_TURNS and height >= plan["smoke_plain_per_km"]:
            shape = hash(tuple(smokes))
            self._copies += shape in self._shapes
            self._shapes.add(shape)

    def _is_square(self, low: int, height: int) -> bool:
        smokes, lasted_ms = self._smokes, self._last_ms - self._first_ms
        if len(smokes) < 3 or lasted_ms < self._plan["square_puff_ms"]:
            return False
        # A slow log can miss both flanks of a real puff, so there only a dead flat top tells.
        ripple = 0 if lasted_ms > _SLOW_LOG_MS * (len(smokes) - 1) else height // 12
        return 10 * (self._before - low) <= height and self._peak - min(smokes) <= ripple


def _common_step(first: int, second: int) -> int:
    while second:
        first, second = second, first % second
    return first


def _turns(smokes: list[int]) -> int:
    """How often the reading changes direction."""
    rises = [later > earlier for earlier, later in zip(smokes, smokes[1:]) if later != earlier]
    return sum(one != other for one, other in zip(rises, rises[1:]))
