"""A job's labels: pairs of short texts, by which its owner finds it again."""

from mincover_app.problem import RequestError
from mincover_solver.model.errors import quoted

MAX_LABELS, MAX_KEY_LENGTH, MAX_VALUE_LENGTH = 20, 64, 256


def checked_labels(labels: object) -> dict[str, str]:
    if not isinstance(labels, dict):
        example = '{"batch": "monday"}'
        raise RequestError(f"labels is {quoted(labels)}: it must be an object, such as {example}.")
    if len(labels) > MAX_LABELS:
        raise RequestError(f"There are {len(labels):,} labels, and a job may have {MAX_LABELS}.")
    for key, value in labels.items():
        if not key or "=" in key or not _is_short_text(key, MAX_KEY_LENGTH):
            rule = f"1 to {MAX_KEY_LENGTH} characters, without = or control characters"
            raise RequestError(f"A label's key is {quoted(key)}: it must have {rule}.")
        if not _is_short_text(value, MAX_VALUE_LENGTH):
            rule = f"a text of up to {MAX_VALUE_LENGTH} characters, without control characters"
            raise RequestError(f"The label {quoted(key)} is {quoted(value)}: it must be {rule}.")
    return labels


def label_of(text: str) -> tuple[str, str]:
    """From a filter."""
    key, equals, value = text.partition("=")
    if not equals:
        raise RequestError(f"label is {quoted(text)}: it must be KEY=VALUE.")
    checked_labels({key: value})
    return key, value


def _is_short_text(text: object, most: int) -> bool:
    if not isinstance(text, str) or len(text) > most:
        return False
    return not any(c < " " or "\x7f" <= c < "\xa0" or "\ud800" <= c <= "\udfff" for c in text)
