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
        ("a + b >= 1", "a + b <= -1", "row 'north' is <= -1, which no choice"),
        ("a + b >= 1", "a - b >= 0", "row 'north' is >= 0"),
        ("a + b >= 1", "a - b >= 1", "both signs: 1 for column 'a', and -1 for column 'b'"),
        (
            "Binary",
            " two: 2 a + b >= 2\nGeneral",
            "row 'two' is >= 2, and column 'a' is not binary",
        ),
        ("a + b >= 1", "a + b + 1 >= 1", "Line 5"),
        ("a + b >= 1", "a b >= 1", "Line 5"),
        (" a b\n", " a\n", "column 'b' is not binary"),
        ("Binary", "Bounds\n a >= 2\nGeneral", "column 'a' goes from 2"),
        ("Binary", "Bounds\n a >= -1\nGeneral", "column 'a' goes from -1"),
        ("Binary", " two: a + b >= 2\nGeneral", "row 'two' is >= 2, and column 'a' is not binary"),
        ("Binary", " no: a <= 0\nBounds\n a = 1\nBinary", "row 'no' is <= 0, but column 'a'"),
        ("2 a", "-2 a", "the minimised objective rewards column 'a' with -2"),
        ("Minimize", "Maximize", "but column 'b' is in the objective and in 2 rows"),
        ("3.5 b", "3.5 b + [ a^2 ] / 2", "quadratic"),
        ("a + b >= 1", "a + 1e-10 b >= 1e-10", "below tolerance"),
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
        ("2 north 1", "2 north", 9),
        ("1 south -1", "1 south", 14),
        (" a total", " Name total", 9),
        ("ENDATA", "OBJSENSE MAX\nENDATA", 15),
        ("ENDATA\n", "ENDATA\n" + MPS, 15),
    ],
)
def test_a_faulty_mps_file_is_refused_with_a_line(old, new, line):
    assert refusal(MPS.replace(old, new)).detail.startswith(f"Line {line}")


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("ENDATA", "BOUNDS\n LI bound a 0.5\nENDATA", "not integer"),
        ("ENDATA", "BOUNDS\n BV bound a\n FX bound a 1\nENDATA", "duplicate"),
        (" b south -1", " b south -1\n a south -1", "same name"),
        (" L south", " L south\n G north", "same name"),
    ],
)
def test_a_model_that_highs_reads_only_with_a_warning_is_refused(old, new, message):
    assert message in refusal(MPS.replace(old, new)).detail


@pytest.mark.parametrize("binaries", ["a b", "b"])
def test_a_site_that_its_bounds_fix_is_required_and_paid_for(binaries):
    reading = read(LP.replace("Binary\n a b", f"Bounds\n a = 1\nBinaries\n {binaries}"))
    assert (sets_of(reading), reading.instance.rules) == (SETS, {"required": ["a"]})


def test_the_fixed_mps_format_has_names_with_spaces_and_checked_numbers():
    text = """NAME
ROWS
 N  total
 G  St Ives
COLUMNS
    MARKER    'MARKER'                 'INTORG'
    a a       total              2.5   St Ives   1
    MARKER    'MARKER'                 'INTEND'
RHS
    rhs       St Ives   1
ENDATA
"""
    assert sets_of(read(text)) == {"a a": (2.5, {"St Ives"})}
    assert refusal(text.replace("2.5", "2,5")).detail == "Line 7: '2,5' is not a number."


def changed(text, *changes):
    for old, new in changes:
        assert old in text
        text = text.replace(old, new)
    return text


MAXIMISED = changed(MPS, ("total 2", "total -2"), ("total 3.5", "total -3.5"))
WITH_CONSTANT = changed(LP, ("3.5 b", "3.5 b + 5 one"))


@pytest.mark.parametrize(
    ("text", "warning"),
    [
        (changed(LP, (" south:", "Lazy Constraints\n south:")), None),
        (changed(MPS, (" L south", "LAZYCONS\n L south")), None),
        (changed(MPS, ("ROWS", "OBJNAME\n total\nROWS")), None),
        (changed(MAXIMISED, ("* a comment", "*SENSE:Maximize")), "objective_negated"),
        (changed(MAXIMISED, ("ROWS", "OBJSENSE MAXIMIZE\nROWS")), "objective_negated"),
        (changed(WITH_CONSTANT, ("Binary", "Bounds\n one = 1\nBinary")), "objective_constant"),
        (changed(WITH_CONSTANT, ("Binary", " fix: one = 1\nBinary")), "objective_constant"),
    ],
)
def test_a_model_is_read_as_modelling_tools_write_it(text, warning):
    reading = read(text)
    assert sets_of(reading) == SETS
    assert list(warnings_of(reading)) == ([warning] if warning else [])


def test_an_empty_sum_as_pulp_writes_it_is_an_element_in_no_set():
    reading = read(changed(LP, ("Binary", " _dummy: __dummy = 0\n west: __dummy >= 1\nBinary")))
    assert sets_of(reading) == SETS
    assert reading.instance.element_labels == ["north", "south", "west"]


def test_operators_in_a_subscript_are_part_of_the_name():
    name = "x[St Ives,a-b:1/2]"
    text = f"min\n 2 {name} + y[2]\nst\n c[-1]: {name} + y[2] >= 1\nbin\n {name} y[2]\nend\n"
    assert sets_of(read(text)) == {name: (2, {"c[-1]"}), "y[2]": (1, {"c[-1]"})}
    assert "row 'c[-1]' is <= -2" in refusal(text.replace(">= 1", "<= -2")).detail


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (WITH_CONSTANT, "column 'one' is not binary"),
        (
            changed(LP, ("a + b", "a + b + one"), ("Binary", "Bounds\n one = 2\nBinary")),
            "column 'one' is not binary",
        ),
        (changed(MPS, ("* a comment", "*SENSE:Maximize")), "the maximised objective rewards"),
        (
            changed(MPS, ("ROWS", "OBJNAME\n total\nROWS\n N other")),
            "Line 4: 'total' is the objective",
        ),
        ("/* plan */\nmin: 2 a;\nnorth: a >= 1;\nbin a;\n", "lp_solve"),
    ],
)
def test_what_a_tool_writes_is_refused_if_it_means_something_else(text, message):
    assert message in refusal(text).detail


def test_a_title_does_not_make_a_table_a_model():
    reading = read("Maximum distance <= 5\nset,element\nA,Main St\nA,West End\n")
    assert sets_of(reading) == {"A": (1, {"Main St", "West End"})}
