from tests.support.instances import TOWNS


def test_a_job_gives_the_cheapest_cover(service):
    job = service.api.solve(TOWNS)
    assert (job["state"], job["status"], job["upper_bound"]) == ("completed", "optimal", 3)
    assert service.api.part(job, "solution")["sets"] == ["North", "South"]
