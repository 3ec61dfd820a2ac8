import numpy as np
import pandas as pd
import pytest
from scipy import sparse

from mincover_solver.formats.builders import Instance
from mincover_solver.model import membership
from mincover_solver.model.errors import InputError
from tests.solver.formats.support import sets_of

NAMED = {"A": (2, {"x", "y"}), "B": (3, {"y"})}
NUMBERED = {0: (2, {0, 1}), 1: (3, {1}), 2: (0, set())}
MATRIX = [[1, 0, 0], [1, 1, 0]]
FRAME = pd.DataFrame({"A": [1, 1], "B": [0, 1]}, index=["x", "y"])
PAIRS = [("A", "x"), ("B", "y"), ("A", "y"), ("A", "y")]
COSTS = {"B": 3, "A": 2}


@pytest.mark.parametrize(
    "build",
    [
        lambda: Instance.from_sets({"A": {"x", "y"}, "B": ("y",)}, COSTS),
        lambda: Instance.from_sets(
            {"A": iter("xyz"), "B": np.array(["y"])}, [2, 3], elements=["x", "y"]
        ),
        lambda: Instance.from_sets(pd.Series({"A": ["x", "y"], "B": ["y"]}), pd.Series(COSTS)),
        lambda: Instance.from_pairs(iter(PAIRS), COSTS),
        lambda: Instance.from_pairs(np.array(PAIRS), pd.Series(COSTS)),
        lambda: Instance.from_pairs([(name, town, COSTS[name]) for name, town in PAIRS]),
        lambda: Instance.from_pairs(
            pd.DataFrame(PAIRS, columns=["Set", "Element"]).iloc[:, ::-1], COSTS
        ),
        lambda: Instance.from_matrix(FRAME, pd.Series(COSTS)),
        lambda: Instance.from_matrix(FRAME.T.astype(bool), COSTS, sets_in="rows"),
        lambda: Instance.from_matrix(FRAME.replace({0: np.inf, 1: 5}), [2, 3], radius=5),
        lambda: Instance.from_matrix(
            FRAME.to_numpy(), COSTS, set_labels=["A", "B"], element_labels=FRAME.index
        ),
    ],
)
def test_named_data_gives_the_same_instance(build):
    assert sets_of(build()) == NAMED


@pytest.mark.parametrize(
    "kind",
    [
        list,
        np.array,
        np.asfortranarray,
        sparse.csr_array,
        sparse.csc_matrix,
        sparse.lil_array,
        pd.DataFrame,
    ],
)
def test_a_matrix_has_an_element_in_each_row(kind):
    assert sets_of(Instance.from_matrix(kind(MATRIX), np.array([2, 3, 0]))) == NUMBERED


def test_a_stored_zero_covers_only_as_a_distance():
    matrix = sparse.coo_array(([0, 1], ([0, 1], [0, 0])), shape=(3, 1))
    assert sets_of(Instance.from_matrix(matrix)) == {0: (1, {1})}
    assert sets_of(Instance.from_matrix(matrix, radius=0.5)) == {0: (1, {0})}


def test_numpys_integers_become_plain_names():
    instance = Instance.from_sets({np.int64(4): [np.int32(7)]})
    assert [type(name) for name in (*instance.set_labels, *instance.element_labels)] == [int, int]


def test_a_python_set_gives_the_same_order_in_every_run():
    assert Instance.from_sets([{"b", 10, "a", 9}]).element_labels == [9, 10, "a", "b"]


def test_a_set_with_only_a_cost_is_empty():
    assert sets_of(Instance.from_pairs(PAIRS, COSTS | {"C": 1})) == NAMED | {"C": (1, set())}


@pytest.mark.parametrize(
    ("build", "message"),
    [
        (lambda: Instance.from_sets({"A": "xy"}), "sets.A must be a collection"),
        (lambda: Instance.from_sets({"A": [(1, 2)]}), "sets.A[0] is (1, 2)"),
        (lambda: Instance.from_sets({1: [], "1": []}), "repeats the set id"),
        (lambda: Instance.from_sets({"A": [], "B": []}, {"A": 1}), "'B' has no cost"),
        (lambda: Instance.from_sets([[1]], [np.nan]), "costs[0] is nan"),
        (lambda: Instance.from_sets([[1], [2]], {1, 2}), "must have an order"),
        (lambda: Instance.from_sets(FRAME), "from_matrix"),
        (lambda: Instance.from_pairs(["Ax"]), "pairs[0] must be a collection"),
        (lambda: Instance.from_pairs([("A", "x"), ("A",)]), "pairs[1]"),
        (lambda: Instance.from_pairs([("A", None)]), "pairs[0][1] is None"),
        (lambda: Instance.from_pairs([("A", "x", 1), ("A", "y", 2)]), "a second cost"),
        (lambda: Instance.from_pairs(PAIRS, [2, 3]), "must map"),
        (lambda: Instance.from_pairs(FRAME), "the columns set, element"),
        (lambda: Instance.from_matrix([[1, 2]]), "matrix[0, 1] is 2"),
        (lambda: Instance.from_matrix([[1], [np.nan]]), "matrix[1, 0] is nan"),
        (lambda: Instance.from_matrix(sparse.csr_array([[0, -1]])), "matrix[0, 1] is -1"),
        (lambda: Instance.from_matrix([[1], [1, 0]]), "rectangle"),
        (lambda: Instance.from_matrix([1, 0]), "two dimensions"),
        (lambda: Instance.from_matrix([["x"]]), "must hold numbers"),
        (lambda: Instance.from_matrix(MATRIX, [1, 1]), "costs has 2 entries, but there are 3 sets"),
        (lambda: Instance.from_matrix(MATRIX, set_labels=["A"]), "set_labels has 1 names"),
        (lambda: Instance.from_matrix(FRAME.set_axis(["x", "x"])), "Two elements are named 'x'"),
        (lambda: Instance.from_matrix(MATRIX, sets_in="row"), "sets_in"),
        (lambda: Instance.from_matrix(MATRIX, radius=-1), "radius"),
    ],
)
def test_bad_data_is_refused_by_its_place(build, message):
    with pytest.raises(InputError) as caught:
        build()
    assert message in caught.value.detail


SOUND = {
    "costs": [1, 2],
    "starts": [0, 2, 3],
    "members": [0, 1, 1],
    "set_labels": range(2),
    "element_labels": ["x", "y"],
}


@pytest.mark.parametrize(
    "fault",
    [
        {"members": [0, 1, 2]},
        {"members": [0, 1, -1]},
        {"members": [0, 1, 2**32]},
        {"members": [0, 1, 0.5]},
        {"members": [[0, 1, 1]]},
        {"starts": [0, 2]},
        {"starts": [0, 2, 4]},
        {"starts": [0, 2, 2]},
        {"starts": [1, 2, 3]},
        {"starts": [0, 3, 2, 3], "costs": [1, 1, 1], "set_labels": range(3)},
        {"costs": [1]},
        {"costs": [1, -1]},
        {"costs": [1, np.nan]},
        {"costs": [1e308, 1e308]},
        {"costs": None},
        {"set_labels": [1, "1"]},
        {"set_labels": [1, None]},
        {"element_labels": "xy"},
        {"element_labels": range(10**30)},
    ],
)
def test_bad_arrays_never_reach_a_kernel(fault):
    with pytest.raises(InputError):
        Instance(**SOUND | fault)


def test_arrays_are_made_fit_for_kernels():
    members = np.frombuffer(np.array([1, 0, 1], np.uint32).tobytes(), np.uint32)
    instance = Instance(**SOUND | {"members": members, "costs": np.array([1.0, 9, -0.0])[::2]})
    arrays = (instance.costs, instance.starts, instance.members)
    assert [array.dtype for array in arrays] == [np.float64, np.uint32, np.uint32]
    assert all(array.flags.c_contiguous and array.flags.writeable for array in arrays)
    assert not np.signbit(instance.costs).any()


def test_members_are_sorted_and_unrepeated_across_blocks(monkeypatch):
    monkeypatch.setattr(membership, "_BLOCK", 7)
    rng = np.random.default_rng(0)
    for _ in range(50):
        sets = [rng.integers(0, 9, rng.choice([0, 1, 4, 20])) for _ in range(8)]
        starts = np.cumsum([0, *map(len, sets)])
        instance = Instance(np.ones(8), starts, np.concatenate(sets), range(8), range(9))
        found = np.split(instance.members, instance.starts[1:-1])
        assert [members.tolist() for members in found] == [sorted(set(s.tolist())) for s in sets]


def test_masked_entries_do_not_cover():
    distances = np.ma.masked_equal([[0, 4], [3, 0]], 0)
    assert sets_of(Instance.from_matrix(distances, radius=5)) == {0: (1, {1}), 1: (1, {0})}


@pytest.mark.parametrize(
    ("build", "data", "subject"),
    [
        (Instance.from_pairs, [("A", "x"), ("B", "NONE")], "NONE"),
        (Instance.from_pairs, [("set", "element"), ("A", "x")], "set"),
        (Instance.from_matrix, pd.DataFrame({"N": [1, 0], "S": [0, 1], "Total": [1, 1]}), "Total"),
    ],
)
def test_objects_are_asked_about_as_tables_are(build, data, subject):
    with pytest.raises(InputError, match=subject) as caught:
        build(data)
    (asked,) = caught.value.extra["questions"]
    assert [each["read_options"] for each in asked["answers"]] == [{"as_written": [subject]}]
    assert build(data, as_written=subject).nonzero_count >= 2


def test_objects_keep_their_names_exactly():
    instance = Instance.from_pairs([("A", "x"), ("a", "X")], values={"X": 3})
    assert (instance.set_labels, instance.values.tolist()) == (["A", "a"], [1, 3])


def test_a_value_that_a_join_of_frames_left_blank_is_asked_about():
    instance = Instance.from_sets({"A": ["x", "y"]}, values=pd.Series({"x": 3, "y": np.nan}))
    assert [asked["when"] for asked in instance.questions] == ["values"]


@pytest.mark.parametrize(("cell", "cause"), [("1,5", "'1,5'"), (None, "fillna")])
def test_a_frame_that_is_no_matrix_is_refused_with_the_cause(cell, cause):
    with pytest.raises(InputError, match=cause):
        Instance.from_matrix(pd.DataFrame({"N": [1, cell]}))
