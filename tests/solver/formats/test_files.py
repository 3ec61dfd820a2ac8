import gzip
import os
import re
import subprocess
import sys
from pathlib import Path

import pytest

from mincover_solver.formats import wrappers
from mincover_solver.formats.builders import Instance
from mincover_solver.formats.limits import Limits
from mincover_solver.formats.options import FORMATS, ReadOptions, parse_read_options
from mincover_solver.formats.read import read_file
from mincover_solver.model.errors import InputError, LimitError
from tests.solver.formats.fuzz import WRAPPERS, tarred, zipped
from tests.solver.formats.support import as_xlsx, read, refusal, sets_of, written

TEXT = b"set,element\nA,x\nB,y\n"
SETS = {"A": (1, {"x"}), "B": (1, {"y"})}


@pytest.mark.parametrize("wrapper", WRAPPERS)
def test_a_wrapped_file_is_read(wrapper):
    wrap = WRAPPERS[wrapper]
    assert sets_of(read(wrap(TEXT))) == SETS
    assert sets_of(read(wrap(WRAPPERS["tar"](TEXT)))) == SETS
    assert sets_of(read(wrap(as_xlsx([["set", "element"], ["A", "x"], ["B", "y"]])))) == SETS


@pytest.mark.parametrize("wrapper", WRAPPERS)
def test_a_wrapper_that_is_cut_short_is_refused(wrapper):
    data = WRAPPERS[wrapper](TEXT * 100)
    assert "cut short" in refusal(data[:2000] if wrapper == "tar" else data[:-4]).detail


@pytest.mark.parametrize("wrapper", WRAPPERS)
def test_unpacking_stops_at_the_limit(wrapper):
    error = refusal(WRAPPERS[wrapper](b" " * 200_000), {"max_unpacked_bytes": 100_000})
    assert isinstance(error, LimitError)
    assert "MINCOVER_MAX_UNPACKED_BYTES" in error.detail


@pytest.mark.parametrize("wrapper", WRAPPERS)
def test_content_that_is_measured_first_is_unpacked_whole(wrapper, monkeypatch):
    monkeypatch.setattr(wrappers, "CHUNK", 64)
    monkeypatch.setattr(wrappers, "_KEPT_UNMEASURED", 200)
    content = str(list(range(300))).encode()
    assert wrappers.content_of(WRAPPERS[wrapper](content), Limits()) == content


@pytest.mark.parametrize("pack", [zipped, tarred])
def test_an_archive_holds_one_file_besides_desktop_litter(pack):
    assert sets_of(read(pack({"__MACOSX/._a": b"?", "d/.DS_Store": b"?", "d/a": TEXT}))) == SETS
    assert "holds 2: 'a', 'b'" in refusal(pack({"a": TEXT, "b": TEXT})).detail


def test_endless_wrapping_is_refused():
    data = TEXT
    for _ in range(5):
        data = gzip.compress(data)
    assert "packed more than 4 times" in refusal(data).detail


@pytest.mark.parametrize(
    ("data", "message"),
    [
        (b"", "The file is empty"),
        (b"\xef\xbb\xbf \r\n", "The file is empty"),
        (gzip.compress(b"", mtime=0), "The file is empty"),
        (b"%PDF-1.7\n1 0 obj\n", "a PDF"),
        (b"\xd0\xcf\x11\xe0\xa1\xb1\x1a\xe1", "a damaged xls workbook"),
        (b"<!DOCTYPE html><html>", "HTML"),
        (b"%PDF-1.7\n%\xe2\xe3\xcf\xd3\n", "PDF"),
        (b"{\\rtf1 set,element", "RTF"),
        (bytes(range(256)), "binary"),
        (b"hello\n", "no known format"),
    ],
)
def test_what_is_no_instance_is_named(data, message):
    assert message in refusal(data).detail


@pytest.mark.parametrize("format", FORMATS)
@pytest.mark.parametrize(("limit", "size"), [("sets", 3), ("elements", 3), ("nonzeros", 9)])
def test_each_size_limit_holds_in_each_format(format, limit, size):
    data = written(Instance.from_sets([[0, 1, 2]] * 3), format)
    assert read(data, {f"max_{limit}": size}, format=format).instance.nonzero_count == 9
    error = refusal(data, {f"max_{limit}": size - 1}, format=format)
    assert isinstance(error, LimitError)
    assert f"MINCOVER_MAX_{limit.upper()}" in error.detail


@pytest.mark.parametrize(
    "template",
    [
        '{"sets": [["NAME"]]}',
        "set,element\nNAME,x\n",
        "min\n NAME\nst\n r: NAME >= 1\nbinary\n NAME\nend\n",
    ],
)
def test_long_names_are_past_the_limit(template):
    limits = {"max_label_length": 10}
    assert read(template.replace("NAME", "a" * 10), limits).instance.set_count == 1
    assert "MINCOVER_MAX_LABEL_LENGTH" in refusal(template.replace("NAME", "a" * 11), limits).detail


def test_limits_are_settings(monkeypatch, tmp_path):
    (tmp_path / "a").write_bytes(TEXT)
    monkeypatch.setenv("MINCOVER_MAX_SETS", "1")
    with pytest.raises(LimitError, match="2 sets"):
        read_file(tmp_path / "a")


def test_a_pipe_is_read():
    reader, writer = os.pipe()
    os.write(writer, TEXT)
    os.close(writer)
    assert sets_of(read_file(f"/dev/fd/{reader}")) == SETS
    os.close(reader)


def test_options_come_as_text_or_typed():
    typed = ReadOptions(radius=5, element_column=[2], separator="\t", decimal=",", header_row=0)
    text = {"radius": "5", "element_column": "2", "separator": "tab", "decimal": "comma"}
    assert parse_read_options(text | {"header_row": "0"}) == typed


@pytest.mark.parametrize(
    ("name", "value", "message"),
    [
        ("raduis", 5, "Did you mean 'radius'?"),
        ("radius", -1, "radius is -1"),
        ("radius", "nan", "radius is 'nan'"),
        ("format", "csv", "'table'"),
        ("separator", "ab", "one ASCII character"),
        ("decimal", ";", "point or comma"),
        ("encoding", "zlib", "text encoding"),
        ("encoding", "a\0", "text encoding"),
    ],
)
def test_a_wrong_option_is_named(name, value, message):
    with pytest.raises(InputError) as caught:
        parse_read_options({name: value})
    assert caught.value.code == "invalid_option"
    assert message in caught.value.detail


def test_only_the_readers_that_need_them_load_heavy_libraries():
    script = """
import sys
from mincover_solver.formats import cover_csv, read, write
from mincover_solver.formats.builders import Instance
Instance.from_sets({"A": [1]}), Instance.from_matrix([[1]]), read.read_file(b'{"sets": [[1]]}')
heavy = "numba pyarrow pandas scipy highspy python_calamine chardet pyogrio pyproj xlrd".split()
print(*set(heavy) & set(sys.modules))
"""
    assert subprocess.check_output([sys.executable, "-c", script]).split() == []


@pytest.mark.parametrize(
    "data", [b"set,element\nA,x", b'{"type": "MultiPoint", "coordinates": []}']
)
def test_a_table_does_not_make_arrow_reserve_a_gigabyte(data):
    script = f"""
import contextlib
from mincover_solver.formats.read import read_file
with contextlib.suppress(ValueError):
    read_file({data})
import pyarrow
print(pyarrow.default_memory_pool().backend_name)
"""
    environment = {name: value for name, value in os.environ.items() if "ARROW" not in name}
    assert subprocess.check_output([sys.executable, "-c", script], env=environment) == b"system\n"


def test_every_read_option_describes_itself():
    """The manual leaves the options to `--help` and `/docs`, which show these descriptions."""
    assert [name for name, field in ReadOptions.model_fields.items() if not field.description] == []


def test_the_manual_has_every_format_and_limit():
    manual = (Path(__file__).parents[3] / "docs/formats.md").read_text()
    settings = [f"MINCOVER_{name.upper()}" for name in Limits.model_fields]
    names = [*FORMATS, *settings]
    assert [name for name in names if f"`{name}`" not in manual] == []
    for example in re.findall(r"```json\n(.*?)```", manual, re.DOTALL):
        assert read(example).instance.set_count == 2
