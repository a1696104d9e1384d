"""The table of thresholds in docs/reference/rules.md."""

import pytest

from puc_core.rules.model import OURS, Row, RuleSet
from tools import figures

FIGURES = {name for each in figures.newest_sets() for row in each.settings for name in row.figures}
MEANINGS = [pair for subject in figures.meanings().values() for pair in subject.items()]


def test_every_figure_has_a_meaning():
    assert not FIGURES - dict(MEANINGS).keys(), f"add these to {figures.MEANINGS.name}"


def test_every_meaning_has_a_figure():
    assert not dict(MEANINGS).keys() - FIGURES, f"take these out of {figures.MEANINGS.name}"


def test_no_figure_is_explained_twice():
    assert len(MEANINGS) == len(dict(MEANINGS))


def test_each_meaning_is_one_sentence_that_fits_in_a_cell():
    for name, text in MEANINGS:
        assert text[0].isupper(), name
        assert text.endswith("."), name
        assert not any(mark in text for mark in (". ", "|", "\n")), name


def test_only_the_values_that_apply_are_listed():
    rows = [({}, 1), ({"wheels": (2,)}, 2), ({"wheels": (2, 3)}, 3), ({"fuel": ("cng",)}, 4)]
    settings = tuple(Row("", match, {"x": value}, OURS, "") for match, value in rows)
    listed = [use[:2] for use in figures.uses(RuleSet("made-up", 1, (), settings), "x")]
    assert listed == [(4, "CNG"), (3, "Other 2W, 3W"), (1, "All others")]


@pytest.mark.parametrize(
    ("name", "value", "meaning", "text"),
    [
        ("mil_lit_ms", 1500, "", "1.5 s"),
        ("step_limit_ms", 120_000, "", "120 s"),
        ("zero_k_per_km", 50, "", "0.05 1/m"),
        ("cleared_within_km", 50, "", "50 km"),
        ("lowest_co_mpct", -100, "", "-0.1 %"),
        ("hcv_e4", 17261, "", "1.7261"),
        ("max_runs", 15, "", "15"),
        ("mil_bars", 0, "Whether it does.", "no"),
    ],
)
def test_values_are_shown_in_everyday_units(name, value, meaning, text):
    assert figures.value_text(name, value, meaning) == text
