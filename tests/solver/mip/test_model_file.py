import math

import highspy
import pytest

from mincover_solver.catalog.config import parse_config
from mincover_solver.mip.model_file import write_model
from mincover_solver.model.errors import InputError
from tests.solver.general.oracle import Statement, instance_of, random_case


def loaded(path):
    highs = highspy.Highs()
    options = {"output_flag": False, "mip_rel_gap": 0.0, "infinite_cost": math.inf}
    for name, value in (options | {"threads": 1, "presolve": "off"}).items():
        highs.setOptionValue(name, value)
    assert highs.readModel(str(path)) != highspy.HighsStatus.kError
    return highs


@pytest.mark.parametrize("format", ["mps", "lp"])
def test_highs_finds_the_optimum_of_every_mix_of_rules_in_the_file(tmp_path, format):
    for seed in range(120):
        instance, config = random_case(seed, "cents")
        write_model(instance, parse_config(config), path := tmp_path / f"model.{format}")
        statement, highs = Statement(instance, config), loaded(path)
        highs.run()
        if (optimum := statement.enumerated_optimum()) is None:
            assert highs.getModelStatus() == highspy.HighsModelStatus.kInfeasible, seed
            continue
        values = zip(highs.getLp().col_names_, highs.getSolution().col_value, strict=True)
        chosen = [int(name[1:]) - 1 for name, value in values if name[0] == "s" and value > 0.5]
        assert statement.objective_of(chosen) == pytest.approx(optimum), seed
        assert highs.getObjectiveValue() == pytest.approx(optimum, abs=1e-5), seed


def test_no_number_is_dropped_or_taken_for_infinite(tmp_path):
    path = tmp_path / "model.mps"
    write_model(instance_of([[0], [0]], [1e25, 1e-15]), parse_config({}), path)
    assert list(loaded(path).getLp().col_cost_) == [1e25, 1e-15]
    with pytest.raises(InputError, match="1e-12"):
        write_model(instance_of([[0], [0]], [1, 1e-15]), parse_config({"budget": 1e-15}), path)
