import pytest

from mincover_solver.formats.text import decode
from mincover_solver.model.questions import questions_of
from tests.solver.formats.support import options_asked, read, refusal, sets_of

PADDING = "".join(f"depot {at},town {at}\n" for at in range(40_000))


def pairs(names):
    return "set,element\n" + "".join(f"{name},{at}\n" for at, name in enumerate(names.split()))


@pytest.mark.parametrize(
    ("encoding", "names"),
    [
        ("utf-8", "Köln"),
        ("utf-8-sig", "Köln"),
        ("utf-16", "Köln"),
        ("utf-16-le", "Köln"),
        ("utf-16-be", "東京 大阪"),
        ("utf-32", "Köln"),
        ("cp1252", "Köln"),
        ("cp1252", "Café"),
        ("cp1252", "Évry Alès Châteaudun Orléans"),
        ("cp1252", "Córdoba Ávila Logroño"),
        ("cp1252", "Tromsø Århus Næstved"),
        ("cp1250", "Wrocław Białystok Toruń"),
        ("cp1251", "Казань Пермь"),
        ("koi8-r", "Казань Пермь"),
        ("cp1253", "Αθήνα Πάτρα"),
        ("cp932", "東京 大阪 横浜"),
        ("iso2022_jp", "東京 大阪 横浜"),
        ("gbk", "北京 上海 广州"),
        ("cp949", "서울 부산 인천"),
    ],
)
def test_names_are_spelled_rightly_without_an_option(encoding, names):
    data = pairs(names).encode(encoding)
    reading = read(data)
    assert list(sets_of(reading)) == names.split()
    assert not reading.instance.warnings
    assert sets_of(read(data, **reading.read_options)) == sets_of(reading)


@pytest.mark.parametrize("encoding", ["utf-8", "cp1251"])
def test_names_far_down_a_file_decide_its_encoding(encoding):
    text = PADDING + "Казань,Пермь\n"
    assert decode(text.encode(encoding)) == (text.encode(), encoding)


@pytest.mark.parametrize("name", ["A+AOk-", "+/v8", "~{<:Ky2;S{#~}", "\\u00e9", "GIF89a", "a\x1fb"])
def test_ascii_is_never_taken_for_a_code(name):
    assert decode(f"{name},x\n".encode()) == (f"{name},x\n".encode(), "utf-8")


def test_the_end_mark_of_dos_is_dropped():
    assert decode("a,Köln\r\n\x1a".encode("cp1252")).utf8 == "a,Köln\r\n".encode()


@pytest.mark.parametrize(
    ("encoding", "names"),
    [
        ("cp1252", "Forlì Cantù Cefalù Mondovì"),
        ("cp1250", "Plzeň Třebíč Děčín"),
        ("cp1254", "Eskişehir Muğla"),
    ],
)
def test_encodings_that_are_as_likely_are_offered_with_their_spellings(encoding, names):
    data = pairs(names).encode(encoding)
    (asked,) = questions_of(refusal(data))
    (right,) = (each for each in asked["answers"] if repr(names.split()[0]) in each["label"])
    assert list(sets_of(read(data, **right["read_options"]))) == names.split()


@pytest.mark.parametrize(
    ("data", "line"),
    [
        (pairs("Köln").encode() + b"S\xfcd,y\n", 3),
        (pairs("Казань Пермь").encode() + b"\xd0,y\n", 4),
        (pairs("Süd Fürth Lübeck").encode("cp1252") + "Köln,y\n".encode(), 2),
        (pairs("Köln").encode() + b"A,\xc3", 3),
    ],
)
def test_damaged_or_mixed_utf8_is_refused_by_its_line(data, line):
    assert options_asked(data) == ["encoding"]
    assert refusal(data).detail.startswith(f"Line {line} is not valid utf-8")


def test_an_encoding_that_is_given_is_used():
    assert list(sets_of(read(pairs("é").encode(), encoding="latin-1"))) == ["Ã©"]


@pytest.mark.parametrize("encodings", [("utf-8", "cp1252"), ("cp1252", "utf-16")])
def test_an_encoding_for_one_file_does_not_garble_another(encodings):
    main, side = map(str.encode, (pairs("Forlì"), "set,cost\nForlì,7\n"), encodings)
    assert sets_of(read(main, sets_table=side, encoding="cp1252")) == {"Forlì": (7, {"0"})}
