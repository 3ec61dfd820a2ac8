"""A file for each kind of misreading, with the value of its best cover when it is read rightly."""

import json
from collections.abc import Mapping
from types import MappingProxyType
from typing import NamedTuple

import numpy as np
from pyproj import Transformer

from tests.solver.formats.support import as_csv, as_xlsx
from tests.solver.formats.test_suites import recorded

NONE = MappingProxyType({})


class Case(NamedTuple):
    """With `says`, the file is refused in those words, and has its `value` under `answer`."""

    data: bytes | str
    options: Mapping = NONE
    value: float | None = None
    says: str = ""
    answer: dict | None = None
    config: Mapping = NONE
    tables: Mapping = NONE
    sets: list | None = None


def table(text):
    return text.replace(" / ", "\n") + "\n"


def arrays(*lists):
    return as_csv(
        [["set", "elements"], *([f"van{at}", np.array(each)] for at, each in enumerate(lists))]
    )


def projected(crs):
    """Two pairs of neighbours in Brooklyn, 300 m apart within a pair, and 4 km between them."""
    convert = Transformer.from_crs("EPSG:4326", crs, always_xy=True).transform
    features = [
        {"type": "Feature", "geometry": {"type": "Point", "coordinates": convert(-73.95, lat)}}
        for lat in (40.65, 40.6527, 40.69, 40.6927)
    ]
    named = {"type": "name", "properties": {"name": crs}}
    return json.dumps({"type": "FeatureCollection", "crs": named, "features": features})


def chart(count):
    names = [f"Halt{at}" for at in range(count)]
    rows = (
        [name, *(4 * abs(at - other) for other in range(count))] for at, name in enumerate(names)
    )
    return as_csv([["Column1", *names], *rows])


def hide_last_row(book):
    book.active.row_dimensions[book.active.max_row].hidden = True


ROUTES = [["set", "cost", "elements"], ["Red", 4, "p|q"], ["Blue", 5, "r"], ["Old", 2, "p|q|r"]]
HUTS = table("hut,lat,lon,residents / Tarn,46.5,9.8,40 / Alp,46.503,9.8,25 / Horn,46.7,9.8,90")
NEAR = {"radius": 0.5, "unit": "km"}
CHECKS = table("lint:3 4 8 / unit:3 5 6 8 / smoke:4 7")
BY_PLACE = {"header_row": 0, "set_column": "1", "element_column": "2"}
JOBS = json.dumps(
    {
        "sets": [
            {"id": n, "hours": h, "covers": c}
            for n, h, c in [("a", 8, [1, 2]), ("b", 2, [1]), ("c", 3, [2])]
        ]
    }
)
ONE_SET = {"max_sets": 1}

CASES = {
    "arrays that numpy wrapped": Case(arrays(range(1000, 1040), range(1030, 1070)), value=2),
    "wrapped arrays of names": Case(arrays([f"ward_{n}" for n in range(30)], ["ward_3"]), value=1),
    "arrays that numpy shortened": Case(
        arrays(range(3000)), {"list_separator": "space"}, says="..."
    ),
    "sets listed for each element": Case(
        table("bug,found_by / b1,fuzz;e2e / b2,e2e;unit / b3,lint;e2e"),
        {"set_column": "found_by", "element_column": "bug"},
        1,
        "lists_by_element",
        {"shape": "lists_by_element"},
    ),
    "sets listed in brackets": Case(
        as_csv([["element", "set"], ["b1", ["fuzz", "e2e"]], ["b2", ["e2e", "unit"]]]),
        {},
        1,
        "lists_by_element",
        {"shape": "lists_by_element"},
    ),
    "pairs with a flag": Case(
        table("set,element,hit / A,p,1 / A,q,0 / B,p,0 / B,q,1"),
        {},
        2,
        "covered_column",
        {"covered_column": "hit"},
    ),
    "distances without the diagonal": Case(
        table("from,to,distance / P,Q,2 / Q,P,2 / Q,R,3 / R,Q,3 / P,R,5 / R,P,5"),
        {"set_column": "from", "element_column": "to", "radius": 3},
        1,
        "self_cover",
        {"self_cover": True},
    ),
    "half a matrix": Case(
        table("set,P,Q,R / P,0,2,5 / Q,,0,3 / R,,,0"),
        {"radius": 3},
        1,
        "symmetric",
        {"symmetric": True},
    ),
    "a list of edges": Case(
        table("u,v / P,M / M,Q / R,M"),
        {"set_column": "u", "element_column": "v"},
        1,
        "symmetric",
        {"symmetric": True, "self_cover": True},
    ),
    "markers and their tags": Case(
        table(" marker chrom n tags / rs7 4 1 rs8 / rs8 4 2 rs7|rs9 / rs9 4 1 rs8 / rs2 6 0 NONE"),
        {"set_column": "marker", "element_column": "tags", "shape": "lists"},
        2,
        "missing",
        {"self_cover": True, "missing": "NONE"},
    ),
    "people among distances": Case(
        table("element,Pop 2020,East,West / Fen,70,200,900 / Moor,90,800,300"),
        {"radius": 500},
        2,
        "Pop 2020",
        {"ignore_column": "Pop 2020"},
    ),
    "distances under another heading": Case(
        table("nr,van,stop,miles / 1,A,p,1.5 / 2,A,q,8 / 3,B,p,7 / 4,B,q,2"),
        {"set_column": "van", "element_column": "stop"},
        2,
        "radius",
        {"distance_column": "miles", "radius": 3},
    ),
    "distances for only some pairs": Case(
        table("set,element,minutes / A,p,6 / A,q,55 / B,q,9"),
        {},
        2,
        "radius",
        {"distance_column": "minutes", "radius": 15},
    ),
    "a set on two rows": Case(
        table('Crew,Cost,Legs / A,7,"p; q" / A,7,"r; s" / B,3,"q; r"'),
        {"set_column": "Crew", "element_column": "Legs"},
        7,
        "lists",
        {"shape": "lists"},
    ),
    "a title of two cells": Case(
        table("Rosters,, / Version:,4, / ,, / Crew,Cost,Legs / A,7,p|q / B,3,q"),
        {},
        7,
        "Legs",
        {"set_column": "Crew", "element_column": "Legs", "shape": "lists"},
    ),
    "a row of costs in French": Case(
        table("Ville;Évry;Nîmes;Sète / Dôle;1;0;1 / Alès;0;1;1 / Loyer;10,5;20,25;40").encode(
            "cp1252"
        ),
        {"sets_in": "columns"},
        30.75,
        "cost_column",
        {"cost_column": "Loyer"},
    ),
    "a matrix without names for its rows": Case(
        table("0,1,2 / 1,0,0 / 0,1,1 / 1,0,1"),
        {"sets_in": "columns"},
        2,
        "row_names",
        {"row_names": False},
    ),
    "NA for no distance": Case(
        table('"","p","q" / "A",NA,1 / "B",2,NA'), {"radius": 5, "sets_in": "rows"}, 2
    ),
    "NULL for no distance": Case(
        table("a,b,total_cost / A,p,NULL / A,q,1 / B,p,2"),
        {"radius": 5, "set_column": "a", "element_column": "b", "distance_column": "total_cost"},
        2,
    ),
    "a matrix from R": Case(
        table('"A" "B" "C" / "p" 1 0 0 / "q" 0 1 1'), {"sets_in": "columns"}, 2
    ),
    "a row of units": Case(table("set,element,cost / ,,[GBP] / A,p,3 / B,q,8"), value=11),
    "a model with a fixed site": Case(
        table("min / 2 a + 9 c / st / a + c >= 1 / a >= 1 / bounds / c = 1 / bin / a c / end"),
        value=11,
    ),
    "lines of a hitting set": Case(
        table("5 8 6 / 3 8 / 2 8 9 4"),
        {},
        1,
        "lists_by_element",
        {"shape": "lists_by_element", "header_row": 0, "separator": "space"},
    ),
    "a mark merged sideways": Case(
        as_xlsx(
            [["set", "cost", "p", "q"], ["A", 3, "x"], ["B", 2, "", "x"]],
            lambda book: book.active.merge_cells("C2:D2"),
        ),
        value=3,
    ),
    "formulas never calculated": Case(as_xlsx([ROUTES[0], ["Red", "=2*2", "p"]]), says="formula"),
    "a short row of pairs": Case(table("set,element,cost / A,p,7 / B,q,5 / B,5"), says="line 4"),
    "a short row of a matrix": Case(
        table("set,cost,p,q / A,2,1 / B,3,0,1 / C,4,1,0"), says="line 2"
    ),
    "a long row of a matrix": Case(table("set,cost,p,q / A,2,1,0 / B,3,0,1,1"), says="line 3"),
    "a long row of pairs": Case(table("van,stop,cost / A,p,2 / B,q,3,5,6 / B,r,3"), says="line 3"),
    "lists without quotes": Case(
        table("van,cost,stops / A,2,p,q / B,3,r / C,9,p,q,r"),
        {"set_column": "van", "element_column": "stops"},
        5,
        "list_separator",
        {"list_separator": "comma"},
    ),
    "costs headed fee": Case(
        as_csv([["set", "fee", "elements"], *ROUTES[1:3], ["All", 20, "p|q|r"]]),
        {},
        9,
        "cost_column",
        {"cost_column": "fee"},
    ),
    "costs that the job ignores": Case(
        as_csv([["set", "fee", "elements"], *ROUTES[1:]]), value=1, config={"ignore_costs": True}
    ),
    "costs in Dutch": Case(
        table("Post;Dorp;Jaarlast / A;p;4 / B;q;7 / C;p;30 / C;q;30"),
        {"set_column": "Post", "element_column": "Dorp"},
        11,
        "cost_column",
        {"cost_column": "Jaarlast"},
    ),
    "people, where they count": Case(
        HUTS, NEAR, 90, "value_column", {"value_column": "residents"}, ONE_SET
    ),
    "people, where they do not": Case(HUTS, NEAR, 2),
    "a running number and remarks": Case(
        table("#,set,cost,elements,state / 1,A,4,p|q,open / 2,B,5,r, / 3,C,20,p|r,shut"), value=9
    ),
    "a column headed demand": Case(
        table("set,element,demand / A,p,2 / B,p,2 / C,p,2"),
        {},
        2,
        "demand_column",
        {"demand_column": "demand"},
    ),
    "a demand that is no count of sets": Case(
        table("set,element,demand / A,p,5200 / A,q,310 / B,q,310"), value=1
    ),
    "names in another case": Case(
        table("set,element / A,Fen / B,Moor / C,FEN / C,Moor"),
        {},
        1,
        "ignore_case",
        {"ignore_case": True},
    ),
    "a side table in another case": Case(
        table("set,element / A,Fen / B,Moor"),
        {"value_column": "people"},
        70,
        "ignore_case",
        {"ignore_case": True},
        ONE_SET,
        {"elements_table": table("town,people / fen,70 / Moor,20")},
    ),
    "a row of totals": Case(
        table("set,p,q / A,1,0 / B,0,1 / Sum,1,1"), {}, 2, "ignore_column", {"ignore_column": "Sum"}
    ),
    "ranges": Case(
        table("set,cost,elements / A,2,4-6 / B,9,4|5|6|8 / C,3,8"),
        {},
        5,
        "4-6",
        {"expand_ranges": True},
    ),
    "a blank value": Case(
        table("set,element,folk / A,p, / B,q,0.5"),
        {"value_column": "folk"},
        0.5,
        "folk",
        {"blank_value": 0},
        ONE_SET,
    ),
    "a place that was not found": Case(
        HUTS + "Lost,0,0,5\n", NEAR, 2, "Lost", {"ignore_column": "Lost"}
    ),
    "a hidden row": Case(
        as_xlsx(ROUTES, hide_last_row), {}, 9, "skip_hidden", {"skip_hidden": True}
    ),
    "Cyrillic": Case(
        table("set,element / Восток,Пермь / Запад,Псков").encode("cp1251"),
        value=2,
        sets=["Восток", "Запад"],
    ),
    "Japanese": Case(
        table("set,element / 東部,仙台 / 西部,広島").encode("cp932"), value=2, sets=["東部", "西部"]
    ),
    "Polish": Case(
        table("set;element / Wschód;Białystok / Śląsk;Częstochowa").encode("cp1250"),
        value=2,
        sets=["Wschód", "Śląsk"],
    ),
    "0 for no route": Case(
        table("set,P,Q,R,Z / P,0,20,90,0 / Q,21,0,70,0 / R,88,70,0,0 / Z,0,0,0,0"),
        {"radius": 30},
        3,
        "missing",
        {"missing": "0", "self_cover": True},
    ),
    "Web Mercator": Case(projected("EPSG:3857"), {"radius": 350, "unit": "m"}, 2),
    "a state plane in feet": Case(projected("EPSG:2263"), {"radius": 350, "unit": "m"}, 2),
    "named lines": Case(
        CHECKS, {}, 2, "separator", {"separator": ":", "shape": "lists", **BY_PLACE}
    ),
    "one long list": Case(
        f"all:{' '.join(map(str, range(600)))}\nfew:3 900\n",
        {"separator": ":", **BY_PLACE},
        2,
        "lists",
        {"shape": "lists"},
    ),
    "a mileage chart": Case(chart(9), {"radius": 4}, 3),
    "a radius on lists": Case(
        chart(9), {"radius": 4, "shape": "lists_by_element", "header_row": 0}, says="radius"
    ),
    "a line of sizes above points": Case(
        table("3 50 k / 1000 2000 / 1030 2000 / 5000 2000"),
        {"radius": 50, "shape": "points", "x_column": "1", "y_column": "2"},
        2,
        "skip_rows",
        {"skip_rows": 1, "header_row": 0},
    ),
    "two lines of sizes": Case(
        table("3 / 9 0 / 1 7 40 / 2 7 35 / 2 8 20 / 3 9 25"),
        {"separator": "space", "set_column": "2", "element_column": "1", "ignore_column": "3"},
        2,
        "skip_rows",
        {"skip_rows": 2, "header_row": 0},
    ),
    "0 for a test that fails": Case(
        table("bug|t|u / b1|0|1 / b2|0|0 / b3|0|1"),
        {"sets_in": "columns", "covered_mark": "0"},
        1,
        sets=["t"],
    ),
    "a cost field that is named": Case(JOBS, {"cost_column": "hours"}, 5),
    "a cost field that is not": Case(JOBS, {}, 5, "cost_column", {"cost_column": "hours"}),
    "each line under its first test": Case(
        recorded(
            {
                f"test_a.py::test_{n}|run": {"/src/a.py": range(5 * n + 1, 5 * n + 6)}
                for n in range(4)
            }
        ),
        says="COVERAGE_CORE",
    ),
    "tests in a group of xdist": Case(
        recorded(
            {
                "test_a.py::test_one@db|run": {"/src/a.py": [1]},
                "test_a.py::test_all@db|run": {"/src/a.py": [1, 2]},
            }
        ),
        value=1,
        sets=["test_a.py::test_all"],
    ),
    "no elements": Case(table("set,element,cost / A,,3 / B,,4"), says="element"),
}
