"""Numbers, names and sentences for people."""

import math
from decimal import ROUND_CEILING, ROUND_FLOOR, ROUND_HALF_EVEN, Context, Decimal

UNKNOWN = "-"
EXTRAS = "penalties and change costs"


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


def short_text(number: float | None, digits: int = 4) -> str:
    if number is None:
        return UNKNOWN
    return cost_text(round(number) if abs(number) >= 10**digits else float(f"{number:.{digits}g}"))


def bound_text(bound: float | None, value: float | None = None) -> str:
    """Rounded down, so that what is printed is still a lower bound."""
    if bound is None or bound == value:
        return cost_text(bound)
    return _rounded(bound, max(6, len(str(int(bound)))), ROUND_FLOOR)


def upper_bound_text(bound: float | None, value: float | None = None) -> str:
    """Rounded up, so that what is printed is still an upper bound."""
    if bound is None or bound == value:
        return cost_text(bound)
    return _rounded(bound, max(6, len(str(int(bound)))), ROUND_CEILING)


def radius_text(radius: float) -> str:
    """Rounded up, so that it can be given to another job."""
    return upper_bound_text(radius)


def share_text(covered: float | None, total: float | None) -> str:
    """Rounded down, so that only all of it is 100%."""
    if covered is None or total is None:
        return UNKNOWN
    share = min(100 * covered / total, 99.99) if covered < total else 100
    return f"{_rounded(share, 3, ROUND_FLOOR)}%"


def covered_text(covered: float | None, total: float | None) -> str:
    if covered is None or total is None:
        return cost_text(covered)
    return f"{cost_text(covered)} of {cost_text(total)} ({share_text(covered, total)})"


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


def verdict(cost: float, lower_bound: float | None, noun: str = "Cost") -> str:
    """Such as "Cost 174, at most 0.58% above the best possible."."""
    subject = f"{noun} {radius_text(cost) if noun == 'Radius' else cost_text(cost)}"
    if lower_bound is not None and lower_bound >= cost:
        return f"{subject}, proved the best possible."
    excess = (cost - lower_bound) / lower_bound if lower_bound else math.inf
    if excess > 1000:
        return f"{subject}, with no useful lower bound."
    return f"{subject}, at most {percent_text(excess)} above the best possible."


def coverage_verdict(covered: float, total: float | None, upper_bound: float | None) -> str:
    """Such as "Covers 95 of 200 (47.5%), at most 5% below the most possible."."""
    subject = f"Covers {covered_text(covered, total)}"
    if upper_bound is None:
        return f"{subject}, with no useful upper bound."
    if upper_bound <= covered:
        return f"{subject}, proved the most possible."
    shortfall = percent_text((upper_bound - covered) / upper_bound)
    return f"{subject}, at most {shortfall} below the most possible."


def _rounded(value: float | None, digits: int, rounding: str) -> str:
    if value is None:
        return UNKNOWN
    # Through 15 digits first, so that the last bits of 0.1 + 0.2 do not tip the rounding.
    number = Context(digits, rounding).create_decimal(Decimal(f"{value:.15g}")).normalize()
    return f"{number:,f}" if -7 < number.adjusted() < 15 else f"{number:e}"
