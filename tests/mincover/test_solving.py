"""What `mincover.solve` and `Client.solve` both promise."""

import gzip
import io
import json
import signal
import threading
from types import SimpleNamespace

import numpy as np
import pytest

import mincover
from mincover import Client, ConfigError, InputError, Instance, Result, Uncovered
from tests.mincover.samples import DISTANCES, INFEASIBLE, TOWNS, covers, hard

LONG = {"time_limit": 120, "threads": 1}


@pytest.fixture(params=["local", "remote"])
def solve(request):
    if request.param == "local":
        yield mincover.solve
    else:
        with Client(request.getfixturevalue("service").url) as client:
            yield client.solve


def test_a_result_holds_the_cover_under_the_inputs_names(solve):
    result = solve(TOWNS)
    assert type(result) is Result
    assert (result.status, result.stop_reason) == ("optimal", "proved")
    assert (result.sets, result.cost, result.lower_bound, result.gap) == (
        ["North", "South"],
        60,
        60,
        0,
    )
    assert json.loads(json.dumps(result.to_dict()))["sets"] == ["North", "South"]


def test_every_kind_of_source_is_solved(solve, tmp_path):
    text = json.dumps(TOWNS)
    path = tmp_path / "towns.json.gz"
    path.write_bytes(gzip.compress(text.encode()))
    instance = Instance.from_sets(TOWNS["sets"], costs=TOWNS["costs"])
    sources = [
        path,
        str(path),
        text.encode(),
        io.BytesIO(text.encode()),
        io.StringIO(text),
        instance,
    ]
    assert [solve(source).sets for source in sources] == [["North", "South"]] * len(sources)


def test_read_options_go_among_the_keywords(solve):
    columns = {"set_column": "origin", "element_column": 2, "distance_column": "km"}
    assert solve(DISTANCES.encode(), radius=5, **columns).sets == ["Depot A", "Depot B"]
    assert solve(DISTANCES.encode(), radius=8, **columns).sets == ["Depot B"]


def test_a_missing_read_option_is_named(solve):
    with pytest.raises(InputError) as raised:
        solve(DISTANCES.encode())
    assert raised.value.code == "option_needed"
    assert "set_column" in raised.value.extra["options"]


def test_numpy_values_and_any_collection_are_accepted(solve):
    document = {
        "sets": [{1, 2}, np.array([2, 3]), (3,), range(1, 4)],
        "costs": np.array([1, 1, 1, 5]),
    }
    config = {"required": np.array([2]), "excluded": {np.int64(1)}, "seed": np.int32(3)}
    assert solve(document, time_limit=np.float32(9), **config).sets == [0, 2]


def test_an_infeasible_instance_raises_nothing(solve):
    result = solve(INFEASIBLE)
    assert (result.status, result.sets, result.cost) == ("infeasible", None, None)
    assert result.uncovered == Uncovered(1, ["Island"])
    assert result.certificate() is None


def test_an_empty_cover_is_not_taken_for_none(solve):
    result = solve({"sets": {"A": []}, "elements": ["x"]}, skip_uncoverable=True)
    assert (result.status, result.sets, result.cost) == ("optimal", [], 0)


def test_the_certificate_of_lp_holds_optimal_duals(solve):
    certificate = solve({"sets": [["a", "b"], ["b", "c"], ["a", "c"]]}, method="lp").certificate()
    assert certificate.elements == ["a", "b", "c"]
    assert [certificate.bound, *certificate.multipliers] == pytest.approx([1.5, 0.5, 0.5, 0.5])


@pytest.mark.parametrize(
    ("config", "message"),
    [
        ({"time_limt": 1}, "Did you mean 'time_limit'"),
        ({"radus": 1}, "Did you mean 'radius'"),
        ({"time_limit": -1}, "time_limit is -1"),
        ({"time_limit": object()}, "time_limit is"),
        ({"method": "gredy"}, "Did you mean 'greedy'"),
        ({"required": ["Nort"]}, "Did you mean 'North'"),
        ({"required": "North"}, "required is 'North'"),
    ],
)
def test_a_wrong_config_is_named(solve, config, message):
    with pytest.raises(ConfigError, match=message):
        solve(TOWNS, **config)


def test_a_read_option_that_cannot_apply_is_named(solve):
    with pytest.raises(InputError, match="cannot apply to this file: radius"):
        solve(TOWNS, radius=3)
    with pytest.raises(ConfigError, match="unit is a read option"):
        solve(mincover.read(TOWNS), unit="km")


def test_a_wrong_source_is_named(solve, tmp_path):
    with pytest.raises(FileNotFoundError):
        solve(tmp_path / "absent.txt")
    with pytest.raises(TypeError, match="from_sets"):
        solve([[1, 2]])
    with pytest.raises(InputError, match="empty"):
        solve(b"")


def test_an_instance_spoiled_after_it_was_built_is_refused():
    instance = mincover.read(TOWNS)
    instance.costs[0] = -1
    with pytest.raises(InputError, match="North"):
        mincover.solve(instance)


def test_the_callback_runs_in_the_callers_thread_and_can_stop_the_solve(solve):
    seen = []

    def watch(progress):
        seen.append((threading.current_thread(), progress))
        return np.bool_(progress.gap is not None)

    result = solve(hard(), on_progress=watch, **LONG)
    assert result.stop_reason == "cancelled"
    assert covers(hard(), result.sets)
    assert {thread for thread, _ in seen} == {threading.current_thread()}
    assert seen[-1][1].upper_bound == result.cost


def test_a_callback_that_returns_a_count_stops_nothing(solve):
    assert solve(hard(), on_progress=lambda _: 1, time_limit=0.3).stop_reason == "time_limit"


def test_ctrl_c_ends_a_loop_of_solves_and_keeps_the_best_cover(solve):
    pressed = []

    def press_once(progress):
        if progress.upper_bound is not None and not pressed:
            pressed.append(True)
            signal.raise_signal(signal.SIGINT)

    previous = signal.signal(signal.SIGINT, signal.default_int_handler)
    try:
        with pytest.raises(KeyboardInterrupt) as raised:
            solve(hard(), on_progress=press_once, **LONG)
    finally:
        signal.signal(signal.SIGINT, previous)
    assert raised.type is KeyboardInterrupt  # With a subclass, a shell's loop would go on.
    assert raised.value.result.stop_reason == "cancelled"
    assert covers(hard(), raised.value.result.sets)


def press_ctrl_c(*_):
    raise KeyboardInterrupt


def test_ctrl_c_before_the_solve_has_no_result(solve):
    with pytest.raises(KeyboardInterrupt) as raised:
        solve(SimpleNamespace(read=press_ctrl_c))
    assert raised.value.result is None


def test_ctrl_c_is_raised_though_the_job_cannot_be_cancelled(service, monkeypatch):
    def lose_the_service_and_press(_):
        def send(method, *arguments, **keywords):
            if method == "POST":
                raise mincover.ServiceUnavailableError("No service answers.")
            return usual(method, *arguments, **keywords)

        monkeypatch.setattr(client._connection, "send", send)
        raise KeyboardInterrupt

    client = Client(service.url)
    usual = client._connection.send
    with pytest.raises(KeyboardInterrupt) as raised:
        client.solve(TOWNS, on_progress=lose_the_service_and_press)
    assert raised.value.result is None
    assert isinstance(raised.value.__cause__, mincover.ServiceUnavailableError)


@pytest.mark.parametrize(
    ("document", "config"),
    [
        (TOWNS, {"penalty": 1e308}),
        (TOWNS, {"change_cost": 1e308, "initial_cover": []}),
        ({"sets": [["x"]], "values": {"x": 1e200}}, {"penalty": 1e200}),
        ({"sets": [["x"]], "costs": [9e307]}, {"penalty": 9e307}),
    ],
)
def test_prices_too_large_to_add_up_are_refused_before_any_job(solve, document, config):
    with pytest.raises(ConfigError, match=f"config.{next(iter(config))} is .* too large"):
        solve(document, **config)


def test_huge_limits_and_prices_that_do_add_up_are_solved(solve):
    assert solve(TOWNS, penalty=1e307).objective_value == 60
    assert solve(TOWNS, budget=1.7e308).covered_value == 6
    assert solve(TOWNS, target_cost=1.7e308).cost >= 60
    plan = ["Centre", "East", "West"]
    assert solve(TOWNS, change_cost=1e306, initial_cover=plan).sets == plan


@pytest.mark.parametrize("field", ["required", "excluded", "initial_cover"])
def test_a_mask_is_not_taken_for_names(solve, field):
    with pytest.raises(ConfigError, match="not a 0 or 1 for each set"):
        solve({"sets": [[1], [2], [3], [1, 2, 3]]}, **{field: np.array([0, 1, 1, 0])})


def test_under_a_change_cost_an_unknown_name_is_a_slip_unless_it_is_said_to_be_gone(solve):
    asked = {"initial_cover": ["Center", "East", "West"], "change_cost": 9}
    with pytest.raises(ConfigError, match=r"Did you mean 'Centre'.*skip_unknown_sets"):
        solve(TOWNS, **asked)
    result = solve(TOWNS, skip_unknown_sets=True, **asked)
    assert (result.objective_value, result.dropped) == (85, ["Center"])


def test_an_error_in_the_callback_is_raised_once_the_solve_has_stopped(solve):
    with pytest.raises(ZeroDivisionError):
        solve(hard(), on_progress=lambda _: 1 / 0, **LONG)
    for thread in threading.enumerate():
        if thread.name == "mincover":
            thread.join(30)
            assert not thread.is_alive()


def test_an_instance_whose_arrays_were_spoiled_is_refused():
    instance = mincover.Instance.from_sets({"A": [1, 2], "B": [2, 3]})
    instance.costs[0] = -1
    with pytest.raises(mincover.InputError, match="'A'"):
        mincover.solve(instance)
