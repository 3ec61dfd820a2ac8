import json
import os
import random
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest

from mincover_solver.formats.builders import Instance
from mincover_solver.formats.limits import Limits
from mincover_solver.formats.options import FORMATS
from mincover_solver.formats.tokens import tokenize
from mincover_solver.model.errors import InputError
from tests.solver.formats.support import random_instance, read, sets_of, written


def by_position(instance, format):
    """The sets in order. A table names its elements, and lists them as they first appear."""
    if format == "table":
        return [(cost, set(map(int, members))) for cost, members in sets_of(instance).values()]
    members = np.split(instance.members, instance.starts[1:-1])
    return list(zip(instance.costs.tolist(), (set(m.tolist()) for m in members), strict=True))


@pytest.mark.parametrize("format", FORMATS)
def test_an_instance_written_in_a_format_reads_back_the_same(format):
    rng, detected = random.Random(format), 0
    for _ in range(30):
        instance = random_instance(rng, format)
        data = written(instance, format)
        reading = read(data, format=format)
        assert by_position(reading.instance, format) == by_position(instance, format)
        assert reading.instance.element_count == instance.element_count
        assert not reading.instance.warnings
        try:
            unaided = read(data)
        except InputError as error:
            assert format in error.extra["choices"]
        else:
            assert sets_of(unaided) == sets_of(reading)
            detected += 1
    assert detected >= 25


@pytest.mark.parametrize("format", ["orlib", "rail", "coursera", "mps", "lp", "json"])
def test_an_element_in_no_set_survives_writing(format):
    instance = Instance.from_sets([[0], []], elements=[0, 1])
    again = read(written(instance, format), format=format).instance
    assert (again.element_count, again.set_count, again.members.tolist()) == (2, 2, [0])


@pytest.mark.parametrize("format", ["steiner", "hgr", "gr", "table"])
def test_a_format_refuses_an_instance_that_it_cannot_hold(format):
    with pytest.raises(InputError, match=f"The {format} format cannot hold"):
        written(Instance.from_sets([[0], []], elements=[0, 1]), format)


@pytest.mark.parametrize("format", ["json", "table"])
def test_awkward_names_survive_writing(format):
    names = ['say "hi"', "a,b", "=1+1", "名前", "two\nlines", "007", "a;b;c;d"]
    instance = Instance.from_sets(
        {name: names[at:] for at, name in enumerate(names)}, symmetric=False
    )
    options = {"symmetric": False, "shape": "pairs"} if format == "table" else {}
    assert sets_of(read(written(instance, format), **options)) == sets_of(instance)


def test_the_tokenizer_agrees_with_split_and_float():
    rng = random.Random(0)
    words = ["0", "007", "42", "999999999", "4294967295", "4294967296", "9" * 25, "0.1", ".5", "5."]
    words += ["-3", "+3", "1e3", "1.7976931348623157e308", "5e-324", "0." + "3" * 200]
    for _ in range(200):
        gaps = [" ", "  ", "\t", "\n", "\r\n", "\r", " \n\n"]
        text = "".join(rng.choice(words) + rng.choice(gaps) for _ in range(rng.randint(1, 20)))
        text = text.rstrip() if rng.random() < 0.5 else text
        lines = enumerate(text.splitlines(), start=1)
        expected = [(float(word), number) for number, line in lines for word in line.split()]
        tokens = tokenize(text.encode(), Limits())
        assert [(tokens.number(at), tokens.line(at)) for at in range(len(tokens))] == expected


def test_damaged_files_give_an_instance_or_an_input_error():
    run = subprocess.run(
        [sys.executable, "-m", "tests.solver.formats.fuzz", "120"],
        env=os.environ | {"NUMBA_BOUNDSCHECK": "1"},
        cwd=Path(__file__).parents[3],
        capture_output=True,
        text=True,
    )
    assert run.returncode == 0, run.stderr
    outcomes = json.loads(run.stdout)
    assert outcomes["read"] > 100
    assert outcomes["refused"] > 100
