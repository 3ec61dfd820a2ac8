"""What the heading of a column, a row or a field says about it, apart from its spelling."""

import re

from mincover_solver.formats.fields import FIELDS
from mincover_solver.formats.options import ReadOptions

LIST_HEADINGS = {"elements", "covers", "members", "items"}
# These need no option, as they can mean nothing else.
_ROLES = {
    "set": "set|subset",
    "element": "|".join(["element", "item", *LIST_HEADINGS]),
    "cost": "(set)?costs?|kosten|coûts?|cost[eo]s?|custos?|koszty?|стоимость|成本|费用|費用",
    "distance": "distances?|dist",
}
_COORDINATES = {"lat": "lat", "latitude": "lat", "lon": "lon", "lng": "lon", "longitude": "lon"}
# These show that a row is a header, but not which column is the set.
_THINGS = re.compile(
    r"(origin|destination|from|to|source|target|input|facility|site|location|depot|station"
    r"|warehouse|store|candidate|customer|client|demand|town|city|zone|area|test|testcase|file"
    r"|line|requirement|feature|skill|person|route|trip|row|column|node|id|name|set)s?"
)
# What a heading is about, by one of its words. The first that fits holds.
_SUBJECTS = {
    "label": r"\b(id|\w*code|zip|plz|cep|postal|fips|key|phone|chr|chrom|chromosome|bp|pos|position"
    r"|lat|latitude|lon|lng|longitude|altitude|elevation|easting|northing|no|nr|type|seq|sequence)$"
    r"|^(number|row|line|zone|index|level|tract|ele|[xyz]|[fg]id|objectid|geoid|(state|county)fp)$"
    r"|^(created|updated|modified)\b|^(\w+ )?(year|date|timestamp)$(?<!per year)"
    r"|纬度|经度|緯度|経度",
    "money": r"\b(\w*costs?|prices?|rents?|rental|lease|fees?|fixed|set up|setup|opening|capex|opex"
    r"|budget|charges?|expenses?|investment|wages?|salary|tariff|\w*kosten|preis|miete|pacht"
    r"|gebühr(en)?|investition|coûts?|prix|loyer|frais|tarif|cost[eo]s?|precio|alquiler|renta"
    r"|tarifa|custos?|aluguel|prezzo|affitto|canone|huur|prijs|hyra|kostnad|koszty?|cena|czynsz"
    r"|opłata|стоимость|цена|аренда|затраты|расходы|euros?|dollars?|k?eur|k?usd|gbp|chf|jpy|cny|inr"
    r"|brl|pln|sek|nok|dkk)\b|[$€£¥₹₽₩\N{FULLWIDTH YEN SIGN}]"
    r"|成本|费用|費用|价格|租金|賃料|家賃|固定費|建設費|コスト|비용|임대료|万円|万元",
    "people": r"\b(pop|\w*population|people|inhabitants|residents|households|einwohner(zahl)?"
    r"|bevölkerung|habitante?s|abitanti|inwoners|población|população|popolazione|ludność"
    r"|mieszkańcy|население)\b|人口",
    "demand": r"^(demands?|demand[ae]|needs?|needed|required|min sets|redundancy|bedarf|需求)$",
    "flag": r"^(is )?(covered|killed|hits?|caught|detected|reached|reachable|ok)$",
    "distance": r"\b(\w*distances?|dist|km|miles|metres|meters|minutes|mins|travel"
    r"|drive|radius|reach)\b",
    "amount": r"^\w* ?(weights?|capacity|durations?|seconds|hours|kapazität|capacité|容量)$",
    "remark": r"^(notes?|comments?|remarks?|notiz(en)?|bemerkung(en)?|kommentar|notas?)$",
}
_AMOUNTS = re.compile(
    r"\b(amounts?|amt|quantity|qty|abundance|hectares?|ha|acres|menge|quantité|cantidad"
    r"|quantidade|количество)\b|数量"
)
_AREAS = re.compile(r"(?<![a-z])(k?m\^?[2²]|sq[ _.]*k?m)(?![a-z\d])", re.IGNORECASE)
_TARGETS = re.compile(r"\b(targets?|goals?|prop|proportion|share|demand|ziel|objectif|meta)\b")
_TOTALS = {
    *("total", "totals", "grand total", "sum", "summe", "gesamt", "gesamtergebnis", "totale"),
    *("totaal", "total général", "total general", "total geral", "suma", "suma końcowa", "razem"),
    *("ogółem", "итого", "всего", "合计", "总计", "合計", "総計", "합계", "subtotal"),
    *("totalt", "toplam", "celkem", "összesen", "yhteensä", "zwischensumme"),
    "\N{GREEK SMALL LETTER SIGMA}",
}
# The two ends of an edge, unless they are one word with two endings.
_ENDS = {("source", "target"), ("from", "to"), ("src", "dst"), ("u", "v"), ("tail", "head")}
_DIRECTION = re.compile("from|to|source|src|target|origin|dest|input|start|end|parent|child|near")


def stem(name: str) -> str:
    """`Set ID`, `set_name` and `Cost (EUR)` are `set`, `set` and `cost`."""
    if len(name) > 40:
        return ""
    word = re.sub(r"[(\[\uff08].*[)\]\uff09]$|^#|[:*]$|[\s_.-]", "", name.casefold())
    return re.sub(r"(?<=.)(id|name)$", "", word)


def template(name: str) -> str:
    """The same for `town 7` and `town 12`."""
    return re.sub(r"\d+", "0", name)


def role_of(name: str) -> str | None:
    word = stem(name)
    return next((role for role, words in _ROLES.items() if re.fullmatch(words, word)), None)


def subject_of(name: str) -> str | None:
    words = _words(name)
    found = [each for each, pattern in _SUBJECTS.items() if re.search(pattern, words)]
    # `Rent/year` is about the rent, but `cost code` is about the code.
    return found[words.endswith("year") and len(found) > 1] if found else None


def heads_amounts(name: str) -> bool:
    """Whether it says how much of something there is."""
    is_amount = _AMOUNTS.search(_words(name)) or _AREAS.search(name[:100])
    return bool(is_amount) and subject_of(name) not in ("label", "money")


def heads_targets(name: str) -> bool:
    """Whether it may say how much each element needs."""
    return bool(_TARGETS.search(_words(name)))


def _words(name: str) -> str:
    return re.sub(r"(?<=[a-z])(?=[A-Z])|[\d\s_.#()\[\]-]+", " ", name[:100]).casefold().strip()


def is_total(label: object) -> bool:
    return str(label).casefold().rstrip(":\N{FULLWIDTH COLON}") in _TOTALS


def is_usual_heading(name: str) -> bool:
    return bool(role_of(name) or _THINGS.fullmatch(stem(name)))


def heads_names(name: str) -> bool:
    """Whether a column with this heading holds names, even if they are numbers."""
    return is_usual_heading(name) or subject_of(name) == "label" or name.casefold().endswith("name")


def name_one_kind(first: str, second: str) -> bool | None:
    """Whether two headings name one kind of thing, as `node1` and `node2` do. None: unclear."""
    if role_of(first) == "set" and role_of(second) == "element":
        return False
    stems = stem(first), stem(second)
    are_ids = subject_of(first) == subject_of(second) == "label" and stems[0][:3] != stems[1][:3]
    if are_ids and not any(_DIRECTION.match(each) for each in stems):
        return False  # as `order_id` and `product_id`
    is_one_word = len(stems[0]) > 2 and stems[0][:-1] == stems[1][:-1]
    is_numbered = is_one_word and stems[0][-1] + stems[1][-1] in ("12", "21", "ab", "ba")
    is_anonymous = stems[0][:-1] in ("col", "column", "field", "var")
    return (is_numbered and not is_anonymous) or stems in _ENDS or stems[::-1] in _ENDS or None


def is_position(reference: str) -> bool:
    return reference.isascii() and reference.isdigit() and len(reference) < 10


def column_references(options: ReadOptions) -> list[str]:
    """The columns to which the options give a part in the table's rows."""
    single = (options.column_for(role) for role in ("set", "covered", *FIELDS))
    return [name for name in (*single, *(options.element_column or ())) if name is not None]


def known_name_count(row: list[str], options: ReadOptions) -> int:
    """How many columns of different meaning, or that the options name, this row holds."""
    references = (*column_references(options), options.set_key_column, options.element_key_column)
    given = {name.strip().casefold() for name in references if name and not is_position(name)}
    cells = set(map(str.casefold, row))
    meanings = {role_of(cell) or _COORDINATES.get(stem(cell)) for cell in cells - given}
    return len(meanings - {None}) + len(cells & given)
