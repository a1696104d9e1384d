"""The twin of each instrument, by the name that the board's configuration gives it."""

from random import Random

from puc_hil.analyser import Analyser, AnalyserSpec
from puc_hil.opacimeter import Opacimeter

_ANALYSERS = {"mqw50a": Analyser}
_OPACIMETERS = {"nht6": Opacimeter}


def analyser(spec: AnalyserSpec, random: Random) -> Analyser:
    if spec.model not in _ANALYSERS:
        raise ValueError(f"the rig has no analyser called {spec.model}")
    return _ANALYSERS[spec.model](spec, random)


def opacimeter(model: str, random: Random, step_s: float, warm_up_s: float = 0.0) -> Opacimeter:
    if model not in _OPACIMETERS:
        raise ValueError(f"the rig has no opacimeter called {model}")
    return _OPACIMETERS[model](random, step_s, warm_up_s)
