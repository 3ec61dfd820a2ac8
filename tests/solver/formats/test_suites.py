import json
import sqlite3
from contextlib import closing

import pytest
from coverage import CoverageData

from mincover_solver.model.errors import LimitError
from tests.solver.formats.support import read, refusal, sets_of, warnings_of

A, B = "tests/test_a.py::test_a", "tests/test_a.py::TestB::test_b[x/y::z|run-\x1b]"
RUNS = {
    "": {"/app/shop/cart.py": [1, 2], "/app/tests/test_a.py": [1]},
    f"{A}|setup": {"/app/shop/cart.py": [3]},
    f"{A}|run": {"/app/shop/cart.py": [3, 10], "/app/shop/tax.py": [2]},
    f"{B}|teardown": {"/app/shop/cart.py": [2, 3, 9]},
}
SETS = {
    A: (1, {"app/shop/cart.py:3", "app/shop/cart.py:10", "app/shop/tax.py:2"}),
    B: (1, {"app/shop/cart.py:2", "app/shop/cart.py:3", "app/shop/cart.py:9"}),
}
JUNIT = """<?xml version="1.0" encoding="utf-8"?><testsuites><testsuite name="pytest">
<testcase classname="tests.test_a" name="test_a" time="0.25"/>
<testcase classname="tests.test_a.TestB" name="test_b[x/y::z|run-#x1B]" time="1,200.5"></testcase>
</testsuite></testsuites>"""


def recorded(runs, branches=False):
    data = CoverageData(no_disk=True)
    for context, files in runs.items():
        data.set_context(context)
        (data.add_arcs if branches else data.add_lines)(files)
    with closing(sqlite3.connect(":memory:")) as database:
        with data._connect() as source:
            source.con.backup(database)
        data.close(force=True)
        return database.serialize()


def changed(data, script):
    with closing(sqlite3.connect(":memory:")) as database:
        database.deserialize(data)
        database.executescript(script)
        return database.serialize()


def report(runs, **meta):
    files = {}
    for context, executed in runs.items():
        for path, lines in executed.items():
            for line in lines:
                contexts = files.setdefault(path, {"contexts": {}})["contexts"]
                contexts.setdefault(line, []).append(context)
    return json.dumps({"meta": {"version": "7.6", **meta}, "files": files})


def by_plugin(runs):
    """The same runs, as record_tests.py names them."""
    named = {}
    for context, files in runs.items():
        own = named.setdefault(context and f"{context.rpartition('|')[0]}|whole", {})
        for path, lines in files.items():
            own[path] = [*own.get(path, ()), *lines]
    return named


def doubt(data):
    error = refusal(data)
    (question,) = error.extra["questions"]
    assert [answer["read_options"] for answer in question["answers"]] == [
        {"as_written": ["coverage"]}
    ]
    assert "-p record_tests" in error.detail
    return error.detail


@pytest.mark.parametrize("save", [recorded, report])
def test_a_test_covers_the_lines_of_its_setup_run_and_teardown(save):
    reading = read(save(RUNS))
    assert (reading.format, sets_of(reading), reading.instance.warnings) == ("coverage", SETS, ())
    assert sets_of(read(save(RUNS), format="coverage", **reading.read_options)) == SETS


def test_the_order_and_the_folder_of_a_run_do_not_change_the_instance():
    moved = {
        f"linux|{context}" if context else "linux": {
            f"/home{path}": at for path, at in files.items()
        }
        for context, files in reversed(RUNS.items())
    }
    one, other = read(recorded(RUNS)).instance, read(recorded(moved)).instance
    assert (one.set_labels, one.element_labels) == (other.set_labels, other.element_labels)


def test_branches_are_the_elements_where_they_were_measured():
    runs = {
        f"{A}|run": {"cart.py": [(-1, 2), (2, 3), (3, -1)]},
        f"{B}|run": {"cart.py": [(-1, 2), (2, -1)]},
    }
    sets = sets_of(read(recorded(runs, branches=True)))
    assert sets[A][1] == {"cart.py:enter(1)->2", "cart.py:2->3", "cart.py:3->exit(1)"}
    assert sets[B][1] == {"cart.py:enter(1)->2", "cart.py:2->exit(1)"}


def test_a_report_that_lost_the_branches_is_asked_about():
    text = report(by_plugin(RUNS), branch_coverage=True)
    assert "which test took a branch" in doubt(text)
    assert sets_of(read(text, as_written="coverage")) == SETS


def test_a_test_files_own_lines_are_left_out_but_a_module_with_doctests_is_not():
    doctest = "shop/tax.py::shop.tax.rate"
    more = {f"{B}|run": {"/app/tests/test_a.py": [7]}, f"{doctest}|run": {"/app/shop/tax.py": [5]}}
    reading = read(recorded(by_plugin(RUNS | more)))
    assert sets_of(reading) == SETS | {doctest: (1, {"app/shop/tax.py:5"})}
    assert reading.instance.warnings == ()


def test_a_module_that_no_test_ran_may_be_a_subprocesss_unless_the_plugin_recorded_it():
    runs = RUNS | {"": {"/app/shop/rates.py": [1], "/app/shop/__init__.py": [1]}}
    assert "Code in 'shop/rates.py' ran outside" in doubt(recorded(runs))
    warnings = warnings_of(read(recorded(by_plugin(runs))))
    assert warnings["import_only_files"].endswith(": 'shop/rates.py'.")


def test_a_function_that_ran_outside_every_test_is_asked_about_but_a_class_is_not():
    runs = {
        "": {"m.py": [(-1, 1), (1, 2), (2, -1), (-2, 2), (2, 3), (3, -2)]},
        f"{A}|run": {"m.py": [(-3, 4), (4, -3)]},
    }
    assert read(recorded(runs, branches=True)).instance.element_count == 2
    runs[""]["m.py"] += [(-6, 7), (7, -6)]
    assert "subprocess" in doubt(recorded(runs, branches=True))


def test_lines_in_a_row_outside_the_tests_are_doubted_only_if_processes_were_merged():
    data = recorded(RUNS | {"": {"/app/shop/cart.py": [20, 21]}})
    assert read(data).instance.set_count == 2
    assert "subprocess" in doubt(changed(data, "UPDATE line_bits SET rowid = 99 WHERE rowid = 1"))


FIRST_ONLY = {f"{A}|run": {"m.py": list(range(2, 12))}, f"{B}|run": {"m.py": [11, 12]}}


@pytest.mark.parametrize("save", [recorded, report])
def test_tests_that_share_hardly_a_line_are_doubted_unless_the_plugin_recorded_them(save):
    assert "COVERAGE_CORE=ctrace" in doubt(save(FIRST_ONLY))
    assert read(save(by_plugin(FIRST_ONLY))).instance.element_count == 11


@pytest.mark.parametrize("save", [recorded, report])
@pytest.mark.parametrize(
    ("runs", "other"),
    [(by_plugin(RUNS), "test_a.test_c"), (by_plugin(RUNS), f"{A}|run"), (RUNS, "test_a.test_c")],
)
def test_contexts_that_were_recorded_in_different_ways_are_asked_about(save, runs, other):
    assert "mixes contexts" in doubt(save(runs | {other: {"/app/shop/cart.py": [20]}}))


def test_a_doubted_file_is_read_once_the_user_vouches_for_it():
    assert read(recorded(FIRST_ONLY), as_written="coverage").instance.element_count == 11


def test_branches_show_the_core_however_much_the_tests_share():
    by_monitoring = {f"{test}|run": {"m.py": [(2, 2), (2, 3), (3, -1)]} for test in (A, B)}
    assert "COVERAGE_CORE=ctrace" in doubt(recorded(by_monitoring, branches=True))
    by_tracing = {f"{A}|run": {"m.py": [(-1, 2), (2, 2)]}, f"{B}|run": {"m.py": [(-4, 5)]}}
    assert read(recorded(by_tracing, branches=True)).instance.element_count == 3


def test_a_child_may_name_its_test_as_pytest_does_in_the_environment():
    reading = read(recorded(RUNS | {f"{A} (call)": {"/app/shop/cart.py": [9]}}))
    assert sets_of(reading)[A][1] == SETS[A][1] | {"app/shop/cart.py:9"}


@pytest.mark.parametrize("group", ["", "@db", "@db@eu_slow"])
def test_xdists_group_is_no_part_of_an_id_but_a_parameters_sign_is(group):
    seconds = {"test_a": 1, "test_b[ann@example.org]": 2, "test_b[ann]": 3, "test_b[x]@y]": 4}
    runs = {f"v@2/test_m.py::{name}{group}|run": {"m.py": [1]} for name in seconds}
    cases = (
        f'<testcase classname="v@2.test_m" name="{name}{group}" time="{time}"/>'
        for name, time in seconds.items()
    )
    reading = read(recorded(runs), sets_table=f"<testsuite>{''.join(cases)}</testsuite>")
    assert {name: cost for name, (cost, _) in sets_of(reading).items()} == {
        f"v@2/test_m.py::{name}": time for name, time in seconds.items()
    }
    assert reading.instance.warnings == ()


@pytest.mark.parametrize("run", ["", "linux"])
def test_contexts_that_are_not_pytests_are_sets_with_a_warning(run):
    a, b = (f"{run}|{name}".lstrip("|") for name in ("a.test_a", "a.test_b"))
    reading = read(recorded({run: {"m.py": [1]}, a: {"m.py": [3]}, b: {"m.py": [3, 4]}}))
    assert sets_of(reading) == {a: (1, {"m.py:3"}), b: (1, {"m.py:3", "m.py:4"})}
    assert "other_contexts" in warnings_of(reading)


@pytest.mark.parametrize(
    "data",
    [
        recorded({"": {"m.py": [1]}}),
        recorded({"linux": {"m.py": [(1, 2)]}}, branches=True),
        report({"": {"m.py": [1]}}),
        '{"meta": {"version": "7"}, "files": {"m.py": {"executed_lines": [1]}}}',
        '<?xml version="1.0" ?>\n<coverage version="7.6" line-rate="1"></coverage>',
        JUNIT,
        "TN:\nSF:m.py\nDA:1,1\nLF:1\nend_of_record\n",
    ],
    ids=range(7),
)
def test_coverage_without_contexts_says_how_to_record_them(data):
    assert "-p record_tests" in refusal(data).detail


@pytest.mark.parametrize(
    ("script", "message"),
    [
        ("DROP TABLE context", "not coverage.py's"),
        ("UPDATE coverage_schema SET version = 99", "schema 99"),
        ("DELETE FROM file WHERE id = 1", "damaged"),
        ("UPDATE context SET context = NULL WHERE id = 2", "damaged"),
        ("UPDATE line_bits SET numbits = 'text'", "damaged"),
        ("UPDATE line_bits SET file_id = NULL", "damaged"),
        ("INSERT INTO arc VALUES (1, 2, 1e18, 1)", "damaged"),
        ("INSERT INTO arc VALUES (1, 2, NULL, 1)", "damaged"),
        ("ALTER TABLE arc ADD COLUMN big AS (zeroblob(1e9))", "damaged"),
        (
            "DROP TABLE arc; CREATE VIEW arc AS "
            "WITH RECURSIVE r(n) AS (SELECT 1 UNION ALL SELECT n FROM r) SELECT n FROM r",
            "not coverage.py's",
        ),
    ],
)
def test_a_damaged_data_file_is_refused(script, message):
    assert message in refusal(changed(recorded(RUNS), script)).detail


def test_what_is_cut_short_or_is_no_coverage_is_refused():
    assert "cut short" in refusal(recorded(RUNS)[:9_000]).detail
    assert "coverage.py" in refusal("set,element\na,b\n", format="coverage").detail
    assert "files['m.py'].contexts.x" in refusal(report({"t": {"m.py": ["x"]}})).detail


@pytest.mark.parametrize("save", [recorded, report])
@pytest.mark.parametrize("limit", ["max_nonzeros", "max_elements", "max_sets", "max_label_length"])
def test_the_limits_hold_for_coverage(save, limit):
    assert isinstance(refusal(save(RUNS), {limit: 1}), LimitError)


@pytest.mark.parametrize("prefix", ["", "nightly."])
def test_junit_xml_gives_the_durations_as_costs(prefix):
    reading = read(recorded(RUNS), sets_table=JUNIT.replace('classname="', f'classname="{prefix}'))
    assert {name: cost for name, (cost, _) in sets_of(reading).items()} == {A: 0.25, B: 1200.5}
    assert reading.instance.warnings == ()


def test_only_a_test_that_is_a_set_needs_a_time_and_its_longest_run_counts():
    more = (
        '<testcase name="test_other"/><testcase classname="tests.test_a" name="test_a" time="3"/>'
    )
    reading = read(recorded(RUNS), sets_table=JUNIT.replace("\n", more, 1))
    assert sets_of(reading)[A][0] == 3
    assert "'test_other'" in warnings_of(reading)["unmatched_rows"]


def test_a_test_that_failed_is_named_in_a_warning():
    junit = JUNIT.replace("></testcase>", "><failure>no</failure></testcase>")
    assert "TestB" in warnings_of(read(recorded(RUNS), sets_table=junit))["failed_tests"]


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ('name="test_a"', 'name="test_c"', f"Set '{A}' has no cost"),
        ('time="0.25"', 'time="-1"', "Line 2: test 'tests.test_a.test_a' has the time '-1'"),
        ('time="0.25"', "", "has no time"),
        ("</testsuite></testsuites>", "", "cut short"),
        ("testsuites", "html", "not JUnit's"),
        ("<testsuites>", '<!DOCTYPE x [<!ENTITY a "b">]><testsuites>', "DOCTYPE"),
        ("utf-8", "klingon", "encoding"),
    ],
)
def test_faulty_junit_xml_is_refused(old, new, message):
    assert message in refusal(recorded(RUNS), sets_table=JUNIT.replace(old, new)).detail
