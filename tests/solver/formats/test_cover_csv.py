import csv
import io

import pytest

from mincover_solver.formats.cover_csv import read_cover, write_cover_csv
from mincover_solver.formats.sheets import write_workbook
from mincover_solver.model.errors import InputError

FORMULAS = ["=1+1", "+x", "-x", "@x", "\t=x", " =x", "'=x", "''-x", "\0=x"]
NAMES = [*FORMULAS, "'plain", "Süd", "007", "a,b", 'a"b', "a;=b", "two\nlines", " x ", "set", ""]


def cover_csv(names):
    facts = {"cost": 2.0, "required": False, "element_count": 3, "unique_count": 1}
    return write_cover_csv({"set": name, **facts} for name in names)


def test_the_columns_are_plain_values():
    assert cover_csv([7]) == b"set,cost,required,element_count,unique_count\r\n7,2,false,3,1\r\n"


@pytest.mark.parametrize("separator", ",;\t")
def test_no_cell_opens_as_a_formula(separator):
    text = cover_csv([*NAMES, -5]).decode("utf-8-sig")
    rows = csv.reader(io.StringIO(text, newline=""), delimiter=separator)
    cells = [cell.replace("\0", "").strip() for row in rows for cell in row]
    assert not [cell for cell in cells if cell.startswith(tuple("=+-@"))]


def test_every_name_is_read_back():
    assert read_cover(cover_csv(NAMES), NAMES) == read_cover(cover_csv(NAMES)) == NAMES


def cover_workbook(names):
    return write_workbook({"Sets": [("set", "cost"), *((name, 1) for name in names)]})


@pytest.mark.parametrize("write", [cover_csv, cover_workbook])
@pytest.mark.parametrize("pattern", ["{}", "a{}b", "{0}a{0}", "<r>{}</r>", "_x0041{}"])
def test_control_characters_and_what_looks_like_their_escapes_are_read_back(write, pattern):
    marks = [*map(chr, range(33)), *"\x7f\x85\u2028\ufeff\uffff&", "_x0000_", "_x0041_x0042_"]
    names = [*map(pattern.format, marks), "_x0041" * 2_000]
    assert read_cover(write(names)) == names


def test_accents_come_with_the_mark_that_excel_needs():
    assert cover_csv(["Süd"]).startswith(b"\xef\xbb\xbf")


@pytest.mark.parametrize(
    ("data", "names"),
    [
        (b'{"cost": 3, "sets": ["A", 2]}', ["A", 2]),
        (b'["A", 2]', ["A", 2]),
        ("Set;cost\r\nSüd;2,5\r\n;\r\n".encode("cp1252"), ["Süd"]),
        (b"set\nA\n", ["A"]),
        (b"A\r\nB\r\n\x1a", ["A", "B"]),
        ("New York\nA\n".encode("utf-16"), ["New York", "A"]),
        (b"sep=;\r\nMonday's plan\r\n\r\nset;cost\r\nA;2\r\n", ["A"]),
        (b"cost,Set\n2,A\n3,New York\n", ["A", "New York"]),
        (b"New York\r\n\r\nA\r\n", ["New York", "A"]),
        (b"New York, A", ["New York", "A"]),
        (b"A B", ["A", "B"]),
        (b"1 2\n3", ["1", "2", "3"]),
        (b"New Yrok\n", ["New Yrok"]),
        (b"", []),
    ],
)
def test_a_cover_is_read_as_people_keep_it(data, names):
    assert read_cover(data, ["A", "B", "New York"]) == names


@pytest.mark.parametrize(
    "data",
    [b'{"sets": null}', b"[1.5]", b"[1,", b"[" * 100_000, b"%PDF-1.7\n%\xe2\xe3\xcf\xd3"],
    ids=range(5),
)
def test_what_is_no_cover_is_refused(data):
    with pytest.raises(InputError):
        read_cover(data)


def test_half_of_a_surrogate_pair_does_not_stop_a_workbook():
    assert read_cover(write_workbook({"Sets": [("set",), ("a\ud83d",)]})) == ["a?"]
