"""Numbers, names and sentences for people."""

import math
from decimal import ROUND_CEILING, ROUND_FLOOR, ROUND_HALF_EVEN, Context, Decimal

UNKNOWN = "-"


def printable(value: object) -> str:
    """A user's text, with escapes in place of characters that would steer the terminal."""
    text = str(value)
    if text.isprintable():
        return text
    return "".join(mark if mark.isprintable() else repr(mark)[1:-1] for mark in text)


def flag_name(field: str) -> str:
    return "--" + field.replace("_", "-")


def cost_text(cost: float | None) -> str:
    return _rounded(cost, 15, ROUND_HALF_EVEN)


def bound_text(bound: float | None, cost: float | None = None) -> str:
    """Rounded down, so that what is printed is still a lower bound."""
    if bound is None or bound == cost:
        return cost_text(bound)
    return _rounded(bound, max(6, len(str(int(bound)))), ROUND_FLOOR)


def percent_text(fraction: float | None) -> str:
    """Rounded up, so that a small gap is never printed as none."""
    if fraction is None:
        return UNKNOWN
    percent = 100 * fraction
    return (
        _rounded(percent, 2 if percent < 10 else max(3, len(str(int(percent)))), ROUND_CEILING)
        + "%"
    )


def seconds_text(seconds: float) -> str:
    if seconds < 60:
        return f"{seconds:.2f} s" if seconds < 1 else f"{seconds:.1f} s"
    minutes, rest = divmod(round(seconds), 60)
    return f"{minutes} min {rest} s" if minutes < 60 else f"{minutes // 60} h {minutes % 60} min"


def counted(count: int, noun: str) -> str:
    return f"{count:,} {noun}{'' if count == 1 else 's'}"


def verdict(cost: float, lower_bound: float | None) -> str:
    """Such as "Cost 174, at most 0.58% above the best possible."."""
    if lower_bound is not None and lower_bound >= cost:
        return f"Cost {cost_text(cost)}, proved the best possible."
    excess = (cost - lower_bound) / lower_bound if lower_bound else math.inf
    if excess > 1000:
        return f"Cost {cost_text(cost)}, with no useful lower bound."
    return f"Cost {cost_text(cost)}, at most {percent_text(excess)} above the best possible."


def _rounded(value: float | None, digits: int, rounding: str) -> str:
    if value is None:
        return UNKNOWN
    # Through 15 digits first, so that the last bits of 0.1 + 0.2 do not tip the rounding.
    number = Context(digits, rounding).create_decimal(Decimal(f"{value:.15g}")).normalize()
    return f"{number:,f}" if -7 < number.adjusted() < 15 else f"{number:e}"
