"""What a model may hold beyond plain covering.

Each method, presolve rule and search lists the features that it supports, and is never given
another. So a new feature is refused everywhere until someone has thought about it.
"""

from enum import IntFlag, auto


class Feature(IntFlag):
    DEMANDS = auto()  # above 1
    EXACT = auto()
    BUDGET = auto()
    MAX_SETS = auto()
    MIN_COVERAGE = auto()
    MINIMA = auto()  # of any other side row
    MAXIMA = auto()
    AMOUNTS = auto()  # other than 1, in such a row
    ELEMENT_AMOUNTS = auto()  # that sets give elements


# Techniques declare their support by these, so widening one speaks for all of them.
PLAIN = Feature(0)  # It can express penalties, change costs and demands of 0.
ROW_RULES = Feature.DEMANDS | Feature.EXACT
TOTALS = Feature.BUDGET | Feature.MAX_SETS | Feature.MIN_COVERAGE
LIMITS = Feature.MINIMA | Feature.MAXIMA | Feature.AMOUNTS
SIDE_ROWS = TOTALS | LIMITS
LINEAR_RULES = ROW_RULES | SIDE_ROWS | Feature.ELEMENT_AMOUNTS  # for what reads the model as a MIP
