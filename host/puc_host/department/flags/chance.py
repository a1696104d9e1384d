"""How likely a count is to be luck."""

import math


def at_least(cases: int, trials: int, share: float) -> float:
    """The probability of `cases` or more in `trials`, if each is a case with chance `share`."""
    log_all = math.lgamma(trials + 1)
    return sum(
        math.exp(
            log_all
            - math.lgamma(count + 1)
            - math.lgamma(trials - count + 1)
            + count * math.log(share)
            + (trials - count) * math.log1p(-share)
        )
        for count in range(cases, trials + 1)
    )
