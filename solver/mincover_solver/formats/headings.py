"""Headings of tables and data frames, apart from their spelling."""

import re

# What tables often say about a set or an element, beside what it covers.
_ATTRIBUTES = re.compile(
    r"\w*(cost|price|weight|capacity|population|distance|duration)s?"
    r"|pop|(pop|population)\d{4}|people|inhabitants|residents|households|einwohner(zahl)?"
    r"|bevölkerung|habitante?s|abitanti|inwoners|población|população|popolazione"
    r"|kosten|coûts?|coste|costo|custo|preis|prix|precio|prezzo|kapazität|capacité|capacidad"
    r"|costes|costos|koszty?|cena|ludność|mieszkańcy|pojemność|стоимость|цена|население"
    r"|成本|费用|費用|价格|人口|人口数|容量|纬度|经度|緯度|経度"
    r"|lat|latitude|lon|lng|longitude|km|miles|minutes|notes?|comments?"
)
# A heading with one of these words, or with a currency, is most likely over the sets' costs.
_MONEY = re.compile(
    r"\b(costs?|prices?|rents?|rental|lease|fees?|fixed|set-?up|opening|capex|opex|budget|charges?"
    r"|expenses?|investment|wages?|salary|tariff|miete|pacht|gebühr(en)?|investition|loyer|frais"
    r"|tarif|alquiler|renta|tarifa|aluguel|affitto|canone|huur|prijs|hyra|kostnad|czynsz|opłata"
    r"|аренда|затраты|расходы|euros?|dollars?|k?eur|k?usd|gbp|chf|jpy|cny|inr|brl|pln|sek|nok|dkk)\b"
    r"|[$€£¥₹₽₩\N{FULLWIDTH YEN SIGN}]|租金|賃料|家賃|固定費|建設費|コスト|비용|임대료|万円|万元"
)
_TOTALS = {
    *("total", "totals", "grand total", "sum", "summe", "gesamt", "gesamtergebnis", "totale"),
    *("totaal", "total général", "total general", "total geral", "suma", "suma końcowa", "razem"),
    *("ogółem", "итого", "всего", "合计", "总计", "合計", "総計"),
}


def is_total(label: str) -> bool:
    return label.casefold().rstrip(":\N{FULLWIDTH COLON}") in _TOTALS


def is_attribute(name: str) -> bool:
    return bool(_ATTRIBUTES.fullmatch(stem(name)))


def names_money(name: str) -> bool:
    return bool(_MONEY.search(name[:100].casefold().replace("_", " ")))


def stem(name: str) -> str:
    """`Set ID`, `set_name` and `Cost (EUR)` are `set`, `set` and `cost`."""
    if len(name) > 40:
        return ""
    word = re.sub(r"[(\[\uff08].*[)\]\uff09]$|^#|[:*]$|[\s_.-]", "", name.casefold())
    return re.sub(r"(?<=.)(id|name)$", "", word)
