"""Names that may be none: second spellings, totals, and words for "none"."""

import re
from collections.abc import Iterator

import numpy as np

from mincover_solver.compiled.arrays import mask_of
from mincover_solver.formats.doubts.odd_lines import is_named_otherwise
from mincover_solver.formats.headings import is_total
from mincover_solver.formats.pairs import Pairs, folded
from mincover_solver.formats.problems import as_written, left_out, listed
from mincover_solver.model.errors import quoted, suggestion
from mincover_solver.model.labels import Label, Labels
from mincover_solver.model.questions import Question, answer, question

# What programs write for a number that is not there.
NO_NUMBER = frozenset(
    ("na", "n/a", "<na>", "nan", "null", "none", "\\n", "-", "--", "\N{EN DASH}", "\N{EM DASH}")
) | {"n.a.", "n.d.", "n/d", "k.a.", "b.d.", "s/d", "\N{INFINITY}"}
_NO_NAME = NO_NUMBER | {
    *("nil", "nothing", "(none)", "(blank)", "?", ".", "\N{EMPTY SET}", "keine", "keiner"),
    *("aucun", "aucune", "ninguno", "ninguna", "nenhum", "nessuno", "geen", "нет", "无", "なし"),
    *("nenhuma", "nessuna", "brak", "żaden", "無", "没有"),
}
_SPELLINGS = {form for word in _NO_NAME for form in (word, word.upper(), word.title())} | {"NaN"}
_SUMMARY = re.compile(r"(?i)count|min(imum)?|max(imum)?|mean|average|avg|total .*|.* total")
_NAMES_COMPARED = 20


def spellings(*sides: Labels) -> list[Question]:
    """Names on one side that differ only as `ignore_case` allows."""
    alike: list[Label] = []
    for labels in sides:
        if (keys := folded(labels)) != labels and len(set(keys)) < len(keys):
            groups: dict[str, list[Label]] = {}
            for label, key in zip(labels, keys, strict=True):
                groups.setdefault(key, []).append(label)
            alike += (label for group in groups.values() if len(group) > 1 for label in group)
    detail = f"These names differ only in case, spacing or their ending: {listed(alike)}."
    one = answer("Such names are one name", ignore_case=True)
    return [question(detail, one, answer("They are different", ignore_case=False))] if alike else []


def misspellings(strays: Labels, gaps: Labels, source: str, asks_case: bool) -> list[Question]:
    """`strays` are names in a source that match nothing, and `gaps` are those that it lacks."""
    if asks_case and (found := spellings([*gaps, *strays])):
        return found
    for name in strays[:_NAMES_COMPARED]:
        if hint := suggestion(name, gaps):
            detail = f"{quoted(name)} in {source} matches no name.{hint} If so, correct it."
            return [question(detail, as_written("Such names are right as they are", source))]
    return []


def totals(*sides: Labels, in_matrix: bool = False) -> Iterator[Question]:
    """They end a table. A matrix may have them anywhere, and other summaries at its edges."""
    named = [labels for labels in sides if not isinstance(labels, range)]
    examined = slice(None) if in_matrix else slice(-2, None)
    found = [name for labels in named for name in labels[examined] if is_total(name)]
    if in_matrix:
        found += [name for labels in named for name in labels[-3:] if _SUMMARY.fullmatch(str(name))]
    for name in dict.fromkeys(found):
        kept = as_written("It is a name like any other", name)
        yield question(f"{quoted(name)} may be a line of totals.", left_out(name), kept)


def words_for_none(pairs: Pairs) -> Iterator[Question]:
    """Such a word is a name if it stands beside others, as the country `NA` may."""
    for labels, own, others, other_count, outsider in (
        (pairs.element_labels, pairs.elements, pairs.sets, len(pairs.set_labels), _outsider(pairs)),
        (pairs.set_labels, pairs.sets, pairs.elements, len(pairs.element_labels), set()),
    ):
        for word in sorted(_SPELLINGS.intersection(labels) | outsider):
            is_word = own == labels.index(word)
            is_partner = mask_of(others[is_word], other_count)
            if is_word.any() and np.array_equal(is_partner[others], is_word):
                none = answer("It means none", missing=[word])
                kept = as_written("It is a name like any other", word)
                yield question(f"{quoted(word)} could be a name, or a word for none.", none, kept)


def _outsider(pairs: Pairs) -> set[str]:
    """Where the elements are the sets again, the one name that is not, and is unlike them."""
    sets, elements = pairs.set_labels, pairs.element_labels
    if not 2 < len(elements) <= len(sets) + 1 or set(elements[:2]).isdisjoint(sets):
        return set()
    outsiders = set(elements).difference(sets)
    if len(outsiders) != 1 or not isinstance(name := outsiders.pop(), str):
        return set()
    return {name} if is_named_otherwise(name, list(map(str, sets[:_NAMES_COMPARED]))) else set()
