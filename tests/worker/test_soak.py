from benchmarks.soak import soak


def test_no_job_is_lost_among_random_kills(tmp_path):
    tally = soak(tmp_path, 120, kill_every=1, seed=1, most_kills=6, MINCOVER_LEASE_SECONDS=3)
    tally.check()
    assert tally.kills
