"""Marxan projects, as people save and pack them."""

import io
import math
import zipfile

import pytest

from mincover_solver.formats.read import read_file
from tests.solver.formats.support import answers_to, read, refusal, settled, warnings_of

PU = "id,cost,status\n1,4.5,0\n2,3,2\n100000,1.234,3\n7,2,1\n"
SPEC = "id,prop,target,spf,name\n10,0.25,99,1,Wet heath\n11,0,2.5,1,Fen\n12,-1,-1,1,Bog\n"
PUVSPR = "species,pu,amount\n10,1,1.5\n11,1,2\n10,2,4\n11,7,0.5\n12,7,0\n10,100000,2.5\n"
FILES = {"pu.dat": PU, "spec.dat": SPEC, "puvspr.dat": PUVSPR}
SETTINGS = "Input file for Annealing program.\n\nBLM 0.00000000000000E+0000\nPROP 0.5\n"
NAMES = "PUNAME pu.dat\nSPECNAME spec.dat\nPUVSPRNAME puvspr.dat\n"
EXPECTED = {
    "costs": {1: 4.5, 2: 3, 100000: 1.234, 7: 2},
    "amounts": {
        (1, "Wet heath"): 1.5,
        (1, "Fen"): 2,
        (2, "Wet heath"): 4,
        (100000, "Wet heath"): 2.5,
        (7, "Fen"): 0.5,
    },
    "demands": {"Fen": 2.5, "Bog": 0},
    "shares": {"Wet heath": 0.25},
    "rules": {"required": [2], "excluded": [100000]},
}


def zipped(files, folder=""):
    file = io.BytesIO()
    with zipfile.ZipFile(file, "w") as archive:
        for name, text in files.items():
            archive.writestr(folder + name, text)
    return file.getvalue()


def changed(**texts):
    return zipped(FILES | {f"{name}.dat": text for name, text in texts.items()})


def facts_of(reading):
    one = reading.instance

    def own(numbers):
        pairs = zip(one.element_labels, [] if numbers is None else numbers, strict=False)
        return {name: number for name, number in pairs if not math.isnan(number)}

    return {
        "costs": dict(zip(one.set_labels, one.costs, strict=True)),
        "amounts": {
            (name, one.element_labels[one.members[at]]): one.amounts[at]
            for j, name in enumerate(one.set_labels)
            for at in range(one.starts[j], one.starts[j + 1])
        },
        "demands": own(one.amount_demands),
        "shares": own(one.demand_shares),
        "rules": one.rules,
    }


def each(change):
    return zipped({name: change(text) for name, text in FILES.items()})


def under(folder):
    return {folder + name: text for name, text in FILES.items()}


RENAMED = {
    "Data/Units.CSV": PU,
    "Data/feat.txt": SPEC,
    "Data/m.dat": PUVSPR,
    "Data/pu.dat": "id\n9",
}
RENAMING = "PUNAME units.csv\r\nSPECNAME Feat.txt\r\nPUVSPRNAME m.dat\r\n"
SAVED = {
    "flat": zipped(FILES),
    "nested": zipped(under("input/") | {"output/out_best.csv": "x"}, "My reserve/"),
    "by a Mac": zipped(under("p/") | under("__MACOSX/p/._") | {"p/.DS_Store": "x"}),
    "backslashes": zipped(under("p\\input\\")),
    "capitals": zipped(
        {name.upper(): text.title() for name, text in FILES.items()} | {"SPEC.DAT": SPEC}
    ),
    "beside a shapefile": zipped(FILES | {"pulayer/pulayer.shp": "x"}),
    "beside its sources": zipped(FILES | {"pu.csv": "id\n9"}),
    "as csv": zipped({name.replace("dat", "csv"): text for name, text in FILES.items()}),
    "input.dat": zipped(under("in/") | {"input.dat": f"{SETTINGS}INPUTDIR in\n{NAMES}"}, "p/"),
    "moved": zipped(RENAMED | {"Input.dat": f"INPUTDIR C:\\My Files\\p\\data\\\r\n{RENAMING}"}),
    "flattened": zipped(FILES | {"input.dat": f"INPUTDIR input\n{NAMES}"}),
    "weight without boundaries": changed(input=f"BLM 1\n{NAMES}"),
    "tabs": each(lambda text: text.replace(",", "\t")),
    "trailing commas": each(lambda text: text.replace("\n", ",,\r\n")),
    "trailing tabs below": each(
        lambda t: t.replace(",", "\t").replace("\n", "\t\n").replace("\t\n", "\n", 1)
    ),
    "commas above tabs": each(lambda t: t.split()[0] + t[t.index("\n") :].replace(",", "\t")),
    "spaces after commas": each(lambda text: text.replace(",", ", ") + "\n,,\n"),
    "semicolons": each(lambda text: text.replace(",", ";").replace(".", ",")),
    "UTF-16": each(lambda text: text.encode("utf-16")),
    "by R": changed(puvspr='"species","pu","amount"' + PUVSPR[17:].replace("100000", "1e+05")),
    "with NA": changed(spec=SPEC.replace("99", "NA")),
    "no header": changed(puvspr=PUVSPR[18:]),
    "own headings": changed(puvspr="sp,cell,ha" + PUVSPR[17:]),
    "other order": changed(
        puvspr="\n".join(",".join(line.split(",")[::-1]) for line in PUVSPR.split())
    ),
}


@pytest.mark.parametrize("way", SAVED)
def test_a_project_is_the_same_however_it_was_saved(way):
    reading = settled(SAVED[way])
    assert (reading.format, facts_of(reading)) == ("marxan", EXPECTED)
    assert not reading.instance.warnings
    assert facts_of(read(SAVED[way], format="marxan", **reading.read_options)) == EXPECTED


def test_a_folder_and_its_input_dat_are_read_as_its_zip_is(tmp_path):
    (tmp_path / "Data").mkdir()
    for name, text in (RENAMED | {"input.dat": f"INPUTDIR data\n{RENAMING}"}).items():
        (tmp_path / name).write_text(text)
    (tmp_path / "input_blm.dat").write_text(f"BLM 2\nBOUNDNAME b\nINPUTDIR data\n{RENAMING}")
    assert facts_of(read_file(tmp_path)) == facts_of(read_file(tmp_path / "input.dat")) == EXPECTED
    assert "BLM 2" in refusal(tmp_path / "input_blm.dat").detail


def test_the_three_files_may_come_as_a_table_and_its_side_tables():
    assert facts_of(settled(PUVSPR, sets_table=PU, elements_table=SPEC)) == EXPECTED
    columns = {"set_column": "pu", "element_column": "species", "amount_column": "amount"}
    assert facts_of(settled(PUVSPR, sets_table=PU, elements_table=SPEC, **columns)) == EXPECTED
    assert "elements_table" in refusal(PUVSPR, sets_table=PU, **columns).detail


def test_a_unit_costs_1_by_default_and_a_feature_without_a_name_of_its_own_has_its_id():
    spec = "id,target,name\n10,1,Fen\n11,1,Fen\n12,1,\n"
    facts = facts_of(settled(changed(pu="id\n1\n2\n100000\n7\n", spec=spec)))
    assert set(facts["costs"].values()) == {1} and facts["rules"] is None
    assert list(facts["demands"]) == ["Fen (10)", "Fen (11)", 12]


def test_a_block_gives_its_target_to_the_features_of_its_type_that_have_none():
    spec = "id,type,target\n10,1,-1\n11,1,2\n12,2,-1\n13,3,-1\n"
    facts = facts_of(settled(changed(spec=spec, blockdef="type,prop,target\n1,0.4,9\n2,0,7\n")))
    assert (facts["shares"], facts["demands"]) == ({10: 0.4}, {11: 2, 12: 7, 13: 0})


def with_column(text, heading, cell):
    header, *rows = text.splitlines()
    return "\n".join([f"{header},{heading}", *(f"{row},{cell}" for row in rows)])


@pytest.mark.parametrize(
    ("texts", "name"),
    [
        ({"input": f"BLM 1E-3\nBOUNDNAME bound.dat\n{NAMES}"}, "BLM"),
        ({"input": f"COSTTHRESH 500\n{NAMES}"}, "COSTTHRESH"),
        ({"input": f"ZONESNAME zones.dat\n{NAMES}"}, "zones"),
        ({"zones": "zoneid,zonename\n1,open\n2,closed\n"}, "zones"),
        ({"spec": with_column(SPEC, "targetocc", 2)}, "targetocc"),
        ({"spec": with_column(SPEC, "target2", 0.5)}, "target2"),
        ({"spec": with_column(SPEC, "sepnum", 2)}, "sepnum"),
        ({"spec": SPEC.replace("2.5,1", "2.5,0")}, "spf"),
        ({"pu": with_column(PU, "prob", 0.1)}, "prob"),
        ({"pu": with_column(PU, "locked_in", "TRUE")}, "locked_in"),
        ({"pu": with_column(PU, "PU_STATUS", 2)}, "PU_STATUS"),
        ({"puvspr": with_column(PUVSPR, "prob", 0.9)}, "prob"),
    ],
)
def test_another_problem_is_asked_about(texts, name):
    assert answers_to(changed(**texts)) == [[{"ignore_column": [name]}]]
    assert facts_of(settled(changed(**texts), ignore_column=name)) == EXPECTED


def test_columns_of_other_problems_that_ask_nothing_are_no_question():
    spec = with_column(SPEC, "targetocc,target2,sepnum,sepdistance", "0,-1,1,500")
    reading = settled(changed(spec=spec, bound="id1,id2,boundary\n1,2,1\n"))
    assert (facts_of(reading), list(warnings_of(reading))) == (EXPECTED, ["unused_files"])


@pytest.mark.parametrize(
    ("texts", "options", "reason"),
    [
        ({}, {}, "No input.dat gives them a weight."),
        ({"input": "BLM 1\nBOUNDNAME bound.dat\n"}, {}, "was not read, since it has no PUNAME"),
        (
            {"input": f"BLM 1\nBOUNDNAME bound.dat\n{NAMES}"},
            {"ignore_column": "blm"},
            "BLM was left out as you asked.",
        ),
    ],
)
def test_the_warning_says_why_the_boundaries_were_not_used(texts, options, reason):
    reading = settled(changed(bound="id1,id2,boundary\n1,2,1\n", **texts), **options)
    assert reason in warnings_of(reading)["unused_files"]


def test_a_column_that_may_be_the_cost_is_asked_about():
    project = changed(pu=PU.replace("cost", "price"))
    assert answers_to(project) == [[{"cost_column": "price"}, {"ignore_column": ["price"]}]]
    assert facts_of(settled(project, cost_column="price")) == EXPECTED


def test_a_column_that_locks_nothing_is_no_question():
    assert facts_of(settled(changed(pu=with_column(PU, "locked_out", "FALSE")))) == EXPECTED


@pytest.mark.parametrize(
    ("own", "heading", "option"),
    [("target", "amount", "demand_column"), ("prop", "proportion", "demand_share_column")],
)
def test_targets_under_another_heading_are_asked_about(own, heading, option):
    project = changed(spec=SPEC.replace(own, heading))
    assert [{option: heading} in answers for answers in answers_to(project)] == [True]
    assert facts_of(settled(project, **{option: heading})) == EXPECTED


def test_targets_that_are_left_to_a_missing_block_file_are_asked_about():
    project = changed(spec=with_column(SPEC, "type", 1))
    assert "'Bog'" in refusal(project).detail
    assert facts_of(settled(project, as_written="blocks")) == EXPECTED


def test_the_headings_of_puvspr_count_before_their_order():
    rows = (line.split(",") for line in PUVSPR.splitlines()[1:])
    turned = "planning_unit,feature_id,amount\n" + "".join(f"{b},{a},{c}\n" for a, b, c in rows)
    assert facts_of(settled(changed(puvspr=turned))) == EXPECTED


def test_ids_that_the_other_files_lack_and_repeated_pairs_are_asked_about_at_once():
    project = changed(puvspr=PUVSPR + "10,8,1\n13,1,1\n10,2,3\n")
    left_out = [[{"as_written": ["pu.dat"]}], [{"as_written": ["spec.dat"]}]]
    assert answers_to(project) == [
        *left_out,
        [{"repeated_pairs": "sum"}, {"repeated_pairs": "max"}],
    ]
    options = {"as_written": ["pu.dat", "spec.dat"], "repeated_pairs": "max"}
    assert facts_of(settled(project, **options)) == EXPECTED


@pytest.mark.parametrize(
    ("data", "words"),
    [
        (zipped({"pu.dat": PU, "spec.dat": SPEC}), "has no puvspr.dat"),
        (zipped(under("a/") | under("b/")), "'a/pu.dat', 'b/pu.dat'"),
        (zipped(under("old/") | {"input.dat": f"INPUTDIR new\n{NAMES}"}), "'pu.dat' in 'new'"),
        (changed(pu=PU + "2,5,0\n"), "pu.dat: Line 6: the id 2 is repeated"),
        (changed(pu=PU + "9,5,4\n"), "pu.dat: Line 6: the status is 4"),
        (changed(pu=PU + "9,,0\n"), "pu.dat: Line 6: the cost is blank"),
        (changed(pu=PU + "9,5\n"), "pu.dat: Line 6 has too few cells"),
        (changed(pu=PU + "9,5,5,0\n"), "pu.dat: Line 6 has too many cells"),
        (changed(pu=""), "pu.dat: "),
        (changed(spec=SPEC.replace("0.25", "25")), "spec.dat: Line 2: the prop is 25"),
        (changed(spec=SPEC.replace("0,2.5", ",")), "spec.dat: Line 3 has no prop and no target"),
        (changed(puvspr=PUVSPR + "11,2,-1\n"), "puvspr.dat: Line 8: the amount is '-1'"),
        (changed(puvspr="pu,10,11,12\n1,1,2,3\n"), "must have the columns species, pu and amount"),
        (changed(input=f"BLM high\n{NAMES}"), "BLM is 'high'"),
        *((text, f"looks like the {name} of a Marxan") for name, text in FILES.items()),
        (SETTINGS + NAMES, "looks like the input.dat of a Marxan"),
    ],
    ids=lambda each: each if isinstance(each, str) and "\n" not in each else "",
)
def test_a_fault_is_named(data, words):
    assert words in refusal(data).detail


def test_puvspr_alone_is_never_taken_for_a_plain_cover_unasked():
    present = "species,pu,amount\n10,1,1\n11,1,1\n10,2,1\n"
    answers = answers_to(present, set_column="pu", element_column="species")
    assert answers == [[{"amount_column": "amount"}, {"ignore_column": ["amount"]}]]
