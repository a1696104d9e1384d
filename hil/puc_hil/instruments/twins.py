"""The twin of each instrument, by the name that the board's configuration gives it."""

from random import Random

from puc_hil.instruments.analyser import Analyser, AnalyserSpec
from puc_hil.instruments.mq550 import Mq550, Mqw511, Nha506
from puc_hil.instruments.mqw50a import Mqw50a
from puc_hil.instruments.nha503 import Nha503
from puc_hil.instruments.opacimeter import Mqy200, Opacimeter

_ANALYSERS: dict[str, type[Analyser]] = {
    "mqw50a": Mqw50a,
    **dict.fromkeys(("nha503", "nha503_81", "nha503v", "nha503_old", "nha506i"), Nha503),
    "mq550": Mq550,
    "mqw511": Mqw511,
    "nha501a": Mqw511,
    "nha506": Nha506,
}
_OPACIMETERS = {"nht6": Opacimeter, "mqy200": Mqy200}


def analyser(spec: AnalyserSpec, random: Random) -> Analyser:
    if spec.model not in _ANALYSERS:
        raise ValueError(f"the rig has no analyser called {spec.model}")
    return _ANALYSERS[spec.model](spec, random)


def opacimeter(model: str, random: Random, step_s: float, warm_up_s: float = 0.0) -> Opacimeter:
    if model not in _OPACIMETERS:
        raise ValueError(f"the rig has no opacimeter called {model}")
    return _OPACIMETERS[model](random, step_s, warm_up_s)
