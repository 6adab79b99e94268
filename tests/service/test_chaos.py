from benchmarks.chaos import run_chaos


def test_kills_and_restarts_lose_and_double_nothing(tmp_path):
    outcome = run_chaos(tmp_path, messages=3000, kills=3, restarts=1, seed=1)
    assert (outcome.acknowledged, outcome.lost, outcome.doubled) == (3000, 0, 0)
    assert (outcome.in_influxdb, outcome.in_segments, outcome.total, outcome.tickets) == (3000, 3000, 2999, 30)
