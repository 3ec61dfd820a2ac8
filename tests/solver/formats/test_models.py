import pytest

from tests.solver.formats.support import read, refusal, sets_of, warnings_of

MPS = """* a comment
NAME plan
ROWS
 N total
 G north
 L south
COLUMNS
 M 'MARKER' 'INTORG'
 a total 2 north 1
 b total 3.5 north 1
 b south -1
 M 'MARKER' 'INTEND'
RHS
 rhs north 1 south -1
ENDATA
"""
LP = """\\ a comment
Minimize
 total: 2 a + 3.5 b
Subject To
 north: a + b >= 1
 south: - b <= -1
Binary
 a b
End
"""
SETS = {"a": (2, {"north"}), "b": (3.5, {"north", "south"})}


@pytest.mark.parametrize("ending", ["\n", "\r\n", "\r"])
@pytest.mark.parametrize(("format", "text"), [("mps", MPS), ("lp", LP)])
def test_a_covering_model_is_read_under_its_names(format, text, ending, capfd):
    reading = read(text.replace("\n", ending))
    assert (reading.format, sets_of(reading), reading.instance.warnings) == (format, SETS, ())
    assert capfd.readouterr() == ("", "")


@pytest.mark.parametrize(
    ("old", "new", "warning"),
    [
        ("a + b >= 1", "2 a + 5 b >= 2", None),
        ("a + b >= 1", "a + a + b >= 1", None),
        ("Binary", "General", None),
        ("north:", "spare: a + b <= 2\n north:", "rows_skipped"),
        ("3.5 b", "3.5 b + 10", "objective_constant"),
        ("Minimize\n total: 2 a + 3.5 b", "Maximize\n total: - 2 a - 3.5 b", "objective_negated"),
    ],
)
def test_another_way_to_write_covering_gives_the_same_sets(old, new, warning):
    reading = read(LP.replace(old, new))
    assert sets_of(reading) == SETS
    assert list(warnings_of(reading)) == ([warning] if warning else [])


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("a + b >= 1", "a + b >= 2", "row 'north' is >= 2"),
        ("a + b >= 1", "a + b = 1", "row 'north' is an equation"),
        ("a + b >= 1", "a + b <= 1", "row 'north' is <= 1"),
        ("a + b >= 1", "a - b >= 0", "row 'north' is >= 0"),
        ("a + b >= 1", "a - b >= 1", "row 'north' is >= 1, which column 'b'"),
        ("a + b >= 1", "a + 0.5 b >= 1", "column 'b', with coefficient 0.5"),
        ("a + b >= 1", "a + b + 1 >= 1", "Line 5"),
        ("a + b >= 1", "a b >= 1", "Line 5"),
        (" a b\n", " a\n", "column 'b' is not binary"),
        ("Binary", "Bounds\n a >= 1\nGeneral", "column 'a' goes from 1"),
        ("Binary", "Bounds\n a <= 0\nGeneral", "column 'a' goes from 0 to 0"),
        ("2 a", "-2 a", "column 'a' costs -2"),
        ("Minimize", "Maximize", "column 'a' costs 2, but the objective is maximised"),
        ("3.5 b", "3.5 b + [ a^2 ] / 2", "quadratic"),
        ("End\n", "", "Line 8: the file is cut short"),
    ],
)
def test_what_is_not_covering_is_refused_by_name(old, new, message):
    assert message in refusal(LP.replace(old, new)).detail


@pytest.mark.parametrize(
    ("old", "new", "line"),
    [
        ("total 2", "total 2,5", 9),
        ("total 2", "total nan", 9),
        ("b south -1", "b total 7", 10),
        ("b south -1", "b west -1", 11),
        ("ENDATA\n", "", 14),
    ],
)
def test_a_faulty_mps_file_is_refused_with_a_line(old, new, line):
    assert refusal(MPS.replace(old, new)).detail.startswith(f"Line {line}")
