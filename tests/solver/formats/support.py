"""Small instances, and ways to save and compare them."""

import csv
import io

import openpyxl
import pytest

from mincover_solver.formats.builders import Instance
from mincover_solver.formats.limits import Limits
from mincover_solver.formats.options import parse_read_options
from mincover_solver.formats.read import SIDE_TABLES, read_file
from mincover_solver.formats.write import write_instance
from mincover_solver.model.errors import InputError

# Each set's cost and elements. The names are those that readers tend to spoil.
DEPOTS = {
    "Köln": (12.5, {"01", "1", "NA"}),
    "St Ives": (8.0, {"1", "2.50"}),
    "true": (1200.0, {"NA", "2.50", "z"}),
}
TOWNS = ["01", "1", "NA", "2.50", "z"]


def read(data, limits=None, **options):
    tables = {name: _bytes(options.pop(name, None)) for name in SIDE_TABLES}
    return read_file(_bytes(data), parse_read_options(options), Limits(**limits or {}), **tables)


def _bytes(data):
    return data.encode() if isinstance(data, str) else data


def refusal(data, limits=None, **options):
    with pytest.raises(InputError) as caught:
        read(data, limits, **options)
    return caught.value


def options_asked(data, **options):
    error = refusal(data, **options)
    assert error.code == "option_needed", error.detail
    assert all(name in error.detail for name in error.extra["options"])
    return error.extra["options"]


def questions_of(data, **options):
    """Those that refuse the file, or else those that its instance keeps for some jobs."""
    try:
        return read(data, **options).instance.questions or []
    except InputError as error:
        assert error.code == "option_needed", error.detail
        return error.extra["questions"]


def answers_to(data, **options):
    """For each question, the read options of each of its answers."""
    return [[each["read_options"] for each in q["answers"]] for q in questions_of(data, **options)]


def settled(data, **options):
    """The reading of a file that leaves nothing to ask, whatever the job."""
    reading = read(data, **options)
    assert not reading.instance.questions
    return reading


def sets_of(source):
    instance = getattr(source, "instance", source)
    members = [instance.element_labels[member] for member in instance.members.tolist()]
    starts = instance.starts.tolist()
    return {
        name: (float(instance.costs[at]), set(members[starts[at] : starts[at + 1]]))
        for at, name in enumerate(instance.set_labels)
    }


def warnings_of(reading):
    return {warning.code: warning.detail for warning in reading.instance.warnings}


def written(instance, format):
    file = io.BytesIO()
    write_instance(instance, format, file)
    return file.getvalue()


def random_instance(rng, format):
    """One that the format can hold, with every element in a set."""
    element_count, set_count = rng.randint(1, 12), rng.randint(3, 12)
    sets = [set() for _ in range(set_count)]
    if format == "gr":
        element_count = set_count
        for vertex in range(set_count):
            for neighbour in [vertex, *rng.sample(range(set_count), rng.randint(0, 2))]:
                sets[vertex].add(neighbour)
                sets[neighbour].add(vertex)
    else:
        for element in range(element_count):
            for members in rng.sample(sets, 3 if format == "steiner" else rng.randint(1, 3)):
                members.add(element)
    draws = [0, 1, rng.randint(1, 10**12), rng.random(), 10 ** rng.uniform(-25, 25)]
    costs = None if format in ("steiner", "hgr", "gr") else rng.choices(draws, k=set_count)
    return Instance.from_sets(sets, costs, elements=range(element_count))


def depot_rows(shape):
    """DEPOTS as a table, and the options that it needs."""
    depots = [
        (name, cost, [t for t in TOWNS if t in towns]) for name, (cost, towns) in DEPOTS.items()
    ]
    if shape == "pairs":
        rows = [[name, town, cost] for name, cost, towns in depots for town in towns]
        return [["set", "element", "cost"], *rows], {}
    if shape == "lists":
        rows = [[name, cost, ", ".join(towns)] for name, cost, towns in depots]
        return [["set", "cost", "elements"], *rows], {}
    if shape == "distances":
        rows = [
            [name, town, 4.5 if town in towns else 4.75, cost]
            for name, cost, towns in depots
            for town in TOWNS
        ]
        return [["set", "element", "distance", "cost"], *rows], {"radius": 4.5}
    near, far, options = (4.5, 7.0, {"radius": 4.5}) if "distances" in shape else ("x", "", {})
    rows = [
        [name, cost, *(near if t in towns else far for t in TOWNS)] for name, cost, towns in depots
    ]
    rows = [["set", "cost", *TOWNS], *rows]
    if "turned" in shape:
        rows = [list(row) for row in zip(*rows, strict=True)]
        rows[0][0] = "element"
    return rows, options


SHAPES = ["pairs", "lists", "distances", "matrix", "turned matrix", "matrix of distances"]


def as_csv(rows, separator=",", decimal=".", ending="\n", **dialect):
    text = io.StringIO()
    writer = csv.writer(text, delimiter=separator, lineterminator=ending, **dialect)
    for row in rows:
        writer.writerow(str(c).replace(".", decimal) if isinstance(c, float) else c for c in row)
    return text.getvalue()


def as_xlsx(rows, change=lambda book: None):
    book = openpyxl.Workbook()
    for row in rows:
        book.active.append([None if cell == "" else cell for cell in row])
    change(book)
    file = io.BytesIO()
    book.save(file)
    return file.getvalue()
