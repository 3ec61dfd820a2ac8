from tests.support.instances import TOWNS
from tests.support.kernels import USED_BY_A_PAPER, USED_BY_ALL, cache_without


def test_a_worker_takes_jobs_while_it_compiles_and_speaks_of_it_only_then(start_service, tmp_path):
    missing = cache_without(tmp_path, USED_BY_ALL, USED_BY_A_PAPER)
    settings = {"MINCOVER_CACHE_DIR": tmp_path, "MINCOVER_COMPILE_AHEAD": True}
    cold = start_service(**settings)
    assert cold.api.solve(TOWNS)["status"] == "optimal"
    cold.wait_for_log(r"(?s)Ready.*The solver is compiled")
    assert all(file.exists() for file in missing)
    cold.stop()

    warm = start_service(**settings)
    assert warm.api.solve(TOWNS)["status"] == "optimal"
    assert "ompil" not in warm.log.replace(str(warm.folder), "")
