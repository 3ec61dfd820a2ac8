import datetime
import gzip
import io
from decimal import Decimal

import pandas as pd
import pyarrow as pa
import pyarrow.parquet as pq
import pytest

from mincover_solver.model.errors import LimitError
from tests.solver.formats.support import read, refusal, sets_of

PAIRS = {"set": ["A", "B"], "element": ["x", "y"]}


def as_parquet(columns, **how):
    file = io.BytesIO()
    pq.write_table(pa.table(columns), file, **how)
    return file.getvalue()


@pytest.mark.parametrize("wrap", [bytes, gzip.compress])
def test_pairs_are_read_from_several_row_groups(wrap):
    reading = read(wrap(as_parquet(PAIRS | {"cost": [1.234, 2.0]}, row_group_size=1)))
    assert (reading.format, sets_of(reading)) == ("table", {"A": (1.234, {"x"}), "B": (2, {"y"})})


@pytest.mark.parametrize(
    "costs",
    [
        pa.array([Decimal("1.234"), Decimal("0.100")]),
        pa.array([1.234, 0.1], pa.float32()),
        pa.array([1.234, 0.1]).dictionary_encode(),
    ],
)
def test_a_number_of_any_type_needs_no_decimal_mark(costs):
    data = as_parquet(PAIRS | {"cost": costs})
    assert read(data, decimal="comma").instance.costs.tolist() == [1.234, 0.1]


@pytest.mark.parametrize(
    ("values", "names"),
    [
        (["007", "7"], ["007", "7"]),
        (
            pa.array([0, 1], pa.timestamp("ns")),
            ["1970-01-01 00:00:00", "1970-01-01 00:00:00.000000001"],
        ),
        ([2**62 + 1, 7], [str(2**62 + 1), "7"]),
        ([123456789012345.0, 1.5], ["123456789012345", "1.5"]),
        (pa.array(["Köln", "Ulm"]).dictionary_encode(), ["Köln", "Ulm"]),
        (pa.array(["Köln", "b"], pa.large_string()), ["Köln", "b"]),
        (["Köln".encode(), b"b"], ["Köln", "b"]),
        ([datetime.date(2024, 1, day) for day in (2, 3)], ["2024-01-02", "2024-01-03"]),
    ],
)
def test_a_value_of_any_type_is_a_name(values, names):
    assert list(sets_of(read(as_parquet(PAIRS | {"set": values})))) == names


def test_a_list_column_holds_each_sets_elements():
    elements = [["Köln, Süd", "007", "Bishop's"], ["y"], [], None]
    data = as_parquet({"set": list("ABCD"), "elements": elements}, row_group_size=2)
    covered = [members for _, members in sets_of(read(data)).values()]
    assert covered == [set(each or ()) for each in elements]


@pytest.mark.parametrize("nothing", [None, float("nan")])
def test_a_null_is_a_blank(nothing):
    data = as_parquet({"set": ["A", "B"], "a": [1.0, nothing], "b": [nothing, 1.0]})
    assert sets_of(read(data)) == {"A": (1, {"a"}), "B": (1, {"b"})}
    assert "Row 2" in refusal(as_parquet(PAIRS | {"cost": [1.0, nothing]})).detail


@pytest.mark.parametrize(
    "index",
    [pd.Index(["A", "B"]), pd.Index([9, 4], name="site"), pd.RangeIndex(5, 7, name="site")],
)
def test_a_pandas_index_names_a_matrixs_rows(index):
    data = pd.DataFrame({"a": [True, False], "b": [False, True]}, index).to_parquet()
    first, second = map(str, index)
    assert sets_of(read(data, sets_in="rows")) == {first: (1, {"a"}), second: (1, {"b"})}


def test_the_index_that_a_filter_leaves_plays_no_part():
    data = pd.DataFrame(PAIRS, pd.Index([8, 3])).to_parquet()
    assert sets_of(read(data)) == {"A": (1, {"x"}), "B": (1, {"y"})}


def test_a_side_table_may_be_parquet():
    costs = as_parquet({"set": ["B", "A"], "cost": [3, 2]})
    assert read(as_parquet(PAIRS), sets_table=costs).instance.costs.tolist() == [2, 3]


@pytest.mark.parametrize(
    "values",
    [
        [f"{at:01000}" for at in range(2_000)],
        ["a" * 1_000] * 2_000,
        [[0] * 200] * 2_000,
        [["a" * 1_000]] * 2_000,
    ],
    ids=["compressed", "repeated", "listed", "repeated in lists"],
)
def test_what_unpacks_past_the_limit_is_refused(values):
    data = as_parquet({"set": ["A"] * 2_000, "element": values}, compression="zstd")
    error = refusal(data, {"max_unpacked_bytes": 10**6})
    assert isinstance(error, LimitError)
    assert "unpacks to" in error.detail


def test_an_empty_or_cut_file_is_refused():
    assert "no rows" in refusal(as_parquet(pa.table(PAIRS)[:0])).detail
    assert "cut short" in refusal(as_parquet(PAIRS)[:-20]).detail
