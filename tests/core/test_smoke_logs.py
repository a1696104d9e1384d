import pytest

from testkit.logs import VAN, judge, run, smoke_log

TAP = "tap-115-116"
FLUSH = (1.9, 1.5, 1.3)


def roles(result):
    return [each["role"] for each in result["runs"]]


@pytest.mark.parametrize(("hz", "offset_s"), [(1, 0), (1, 0.3), (1, 0.7), (2, 0), (10, 0), (50, 0)])
def test_three_flush_and_the_mean_of_the_next_three(hz, offset_s):
    result = judge(smoke_log(*FLUSH, 1.0, 1.1, 1.3, 0.2, hz=hz, offset_s=offset_s), VAN)
    assert (result["outcome"], result["findings"]) == ("pass", [])
    assert result["values"] == {"smoke_k_per_m": 1.13, "idle_rpm": 800, "top_rpm": 4000}
    assert roles(result) == ["flushing"] * 3 + ["measured"] * 3 + ["extra"]


@pytest.mark.parametrize("hz", [1, 10])
@pytest.mark.parametrize(
    ("bad", "why"),
    [
        (run(0.1, rise_s=5.6), "too_slow"),
        (run(0.1, top_rpm=3699), "top_low"),
        (run(0.1, top_rpm=4301), "top_high"),
        (run(0.1, rest_s=1), "too_soon"),
        (run(0.0), "no_smoke"),
    ],
)
def test_a_bad_run_is_repeated(bad, why, hz):
    result = judge(smoke_log(*FLUSH, 1.7, bad, 1.7, 1.7, hz=hz), VAN)
    assert (result["outcome"], result["values"]["smoke_k_per_m"]) == ("fail", 1.7)
    assert roles(result)[4] == why


def test_the_edges_of_band_and_time_count():
    edges = run(1, top_rpm=3700), run(1, top_rpm=4300), run(1, rise_s=4.8)
    assert judge(smoke_log(*FLUSH, *edges), VAN)["outcome"] == "pass"


def test_a_three_wheeler_has_a_wider_band():
    log = smoke_log(*FLUSH, *[run(1, top_rpm=3550)] * 3)
    assert judge(log, VAN)["reasons"] == ["too_few_runs"]
    assert judge(log, VAN | {"wheels": 3})["outcome"] == "pass"


def test_a_blip_is_not_a_run():
    blip = run(0.3, top_rpm=1590, rise_s=0.3, rest_s=2)
    result = judge(smoke_log(1, blip, 1, blip, 1, 1, blip, 1, 1), VAN)
    assert (result["outcome"], len(result["runs"])) == ("pass", 6)


def test_a_low_governor():
    # 600 to about 1950 rpm with next to no smoke, as in the Czech transport ministry's open data.
    runs = [run(0.04, 1950, rise_s) for rise_s in (3.7, 2.5, 1.3, 1.3, 1.3, 1.3)]
    result = judge(smoke_log(*runs, idle_rpm=600), VAN)
    assert (result["outcome"], result["findings"]) == ("pass", [])


def test_part_throttle_throughout_shows_against_a_declared_top_speed():
    log = smoke_log(*[run(0.5, top_rpm=2500)] * 6)
    assert judge(log, VAN | {"top_rpm": 4200})["reasons"] == ["too_few_runs"]


@pytest.mark.parametrize("rows_late", [40, 55])
def test_smoke_that_peaks_after_the_engine_is_back_at_idle_is_caught(rows_late):
    log = smoke_log(*[2.0] * 7)
    late = [row | {"k_per_m": log[max(0, i - rows_late)]["k_per_m"]} for i, row in enumerate(log)]
    assert judge(late, VAN)["values"]["smoke_k_per_m"] == 2.0


def test_gaps_between_runs_are_harmless_and_a_gap_within_one_spoils_it():
    log = smoke_log(*[1.0] * 6, hz=1)
    between = [row for row in log if not 1 < row["t_s"] % 12.5 < 5]
    assert judge(between, VAN)["outcome"] == "pass"
    within = [row for row in log if not 57.5 < row["t_s"] < 61]
    assert roles(judge(within, VAN))[4] == "data_gap"


def test_tachometer_spikes_and_dropouts_make_no_runs():
    log = smoke_log(*[1.0] * 6)
    for index, rpm in ((30, 9000), (95, 9000), (160, 0), (470, 0)):
        log[index]["rpm"] = rpm
    result = judge(log, VAN)
    assert (len(result["runs"]), result["values"]["top_rpm"], result["findings"]) == (6, 4000, [])


def test_the_flare_of_a_starting_engine_is_no_run():
    log = smoke_log(*[1.0] * 6, hz=1)
    for row, rpm in zip(log, (0, 570, 1300, 1150), strict=False):
        row["rpm"] = rpm
    assert len(judge(log, VAN)["runs"]) == 6


@pytest.mark.parametrize(
    ("peaks", "mean"),
    [
        ((1.11, 1.10, 1.10, 1.07), 1.1),  # a real series, from the same Czech data
        ((1.3, 1.2, 1.1, 1.0, 1.1), 1.1),  # the first four are a falling series
        ((3.0, 1.0, 1.2, 1.0, 1.2), 1.1),
        ((0.1, 0.35, 0.1, 0.33), 0.22),  # the band is 0.25 wide
        ((1.75, 2.25, 1.75, 2.25), 2.0),  # or 25 % of the mean
    ],
)
def test_four_that_agree(peaks, mean):
    assert judge(smoke_log(*peaks), VAN, TAP)["values"]["smoke_k_per_m"] == mean


@pytest.mark.parametrize("peaks", [(0.1, 0.36, 0.1, 0.36), (1.4, 1.81, 1.4, 1.81)])
def test_the_band_is_the_whole_width(peaks):
    assert judge(smoke_log(*peaks), VAN, TAP)["reasons"] == ["runs_disagree"]


def test_ten_runs_that_disagree_are_the_end():
    result = judge(smoke_log(*[0.5, 1.5] * 5, 1, 1, 1, 1), VAN, TAP)
    assert (result["reasons"], roles(result)[9:11]) == (["runs_disagree"], ["counted", "extra"])


def test_a_gross_smoker_whose_runs_disagree_fails():
    result = judge(smoke_log(*[3, 7] * 5), VAN, TAP)
    assert (result["outcome"], result["findings"]) == ("fail", ["readings_unsteady"])
    assert judge(smoke_log(4, 3, 2.2, 1.7), VAN, TAP)["reasons"] == ["runs_disagree"]


def test_cold_oil_bars_one_rule_set_and_allows_a_retest_in_the_other():
    log = smoke_log(*[2.0] * 6, oil_c=59)
    assert judge(log, VAN, TAP)["reasons"] == ["engine_cold"]
    assert (judge(log, VAN)["outcome"], judge(log, VAN)["findings"]) == ("fail", ["oil_cold"])
    assert judge(smoke_log(*[2.0] * 6, oil_c=60), VAN, TAP)["outcome"] == "fail"


@pytest.mark.parametrize(
    ("runs", "finding"),
    [
        ([0.0] * 6, "no_smoke_seen"),
        ([3, 3, 3, 0.5, 0.5, 0.5], "smoke_fell_sharply"),
        ([1] * 6 + [2] * 3, "readings_disagree"),
        ([run(1, rise_s=6), *[1] * 5], "slow_pedal"),
        ([run(1, rise_s=4.5)] * 6, "slow_pedal"),
        ([1, 1, 1, 1, run(1, rest_s=25), 1], "long_rest"),
        ([run(1, 4600), *[run(1, 3700)] * 2, *[run(1, 3900)] * 3], "top_speed_varied"),
    ],
)
def test_passes_that_deserve_a_look(runs, finding):
    result = judge(smoke_log(*runs), VAN)
    assert (result["outcome"], result["findings"]) == ("pass", [finding])


@pytest.mark.parametrize("rule_set", ["cmvr-115", TAP])
@pytest.mark.parametrize("weak", [1, 6])
def test_full_runs_show_the_ones_before_them_to_be_part_throttle(weak, rule_set):
    result = judge(smoke_log(*[run(0.5, 2400)] * weak, *[2.4] * 6), VAN, rule_set)
    assert (result["values"]["smoke_k_per_m"], roles(result).count("top_low")) == (2.4, weak)


def test_flushing_runs_may_follow_each_other_quickly():
    assert judge(smoke_log(1, *[run(1, rest_s=1)] * 2, 1, 1, 1), VAN)["outcome"] == "pass"


@pytest.mark.parametrize(("t_s", "rpm"), [(28, 390), (28, 1650), (28, 3000), (47, 8000)])
def test_one_false_speed_at_1_hz(t_s, rpm):
    log = smoke_log(*[1.0] * 6, hz=1)
    log[t_s]["rpm"] = rpm
    result = judge(log, VAN)
    assert (len(result["runs"]), result["outcome"], result["findings"]) == (6, "pass", [])


def test_an_undershoot_on_the_way_back_is_not_the_idle_speed():
    log = smoke_log(*[1.0] * 6)
    log = [row | {"rpm": 480} if 0 < row["t_s"] % 12.5 < 1.5 else row for row in log]
    assert judge(log, VAN)["values"]["idle_rpm"] == 800
