"""Errors, warnings and questions."""

from typing import Any

from pydantic import BaseModel, ConfigDict, Field

from mincover_solver.model.questions import When

Name = int | str
MAX_NAME_LENGTH = 1_000  # of a job or an instance
JOB_ID = "5f0c8a3e9b7d41c2a6e3d1f4"
INSTANCE_ID = "9d2f6b1c0e8a47d3b5c4a1f7e6d09283"


class Schema(BaseModel):
    model_config = ConfigDict(use_attribute_docstrings=True)


class Answer(Schema):
    label: str = Field(examples=["It is each set's cost"])
    """A statement in plain words."""
    read_options: dict[str, Any] = Field(examples=[{"cost_column": "weight"}])
    """To give beside the earlier ones. A list adds to the earlier list. Anything else replaces."""
    needs: list[str] = Field(examples=[[]])
    """Further options, whose values only the user knows."""


class Question(Schema):
    """What the user must say before the file is solved."""

    detail: str = Field(examples=["The column 'weight' has one number for each set."])
    options: list[str] = Field(examples=[["cost_column", "ignore_column"]])
    """The read options that settle it."""
    answers: list[Answer]
    """Empty where only the user can name the value of an option."""
    when: When
    """Which jobs need the answer: all, those that count costs, or those that count values."""
    columns: list[str] = []
    """The file's columns, if an option names one."""
    choices: list[Any] = []
    """The values that the option can take, if they are known."""


class Problem(Schema):
    """An error, as RFC 9457 describes it. Some codes add fields of their own."""

    type: str = Field(examples=["about:blank"])
    title: str = Field(examples=["Unprocessable Entity"])
    status: int = Field(examples=[422])
    code: str = Field(examples=["invalid_config"])
    """Stable, and meant for programs."""
    detail: str = Field(examples=["config has no field 'timelimit'. Did you mean 'time_limit'?"])
    """A sentence for people."""
    questions: list[Question] = []
    """Only with `option_needed`: all that must be answered."""


class Notice(Schema):
    """A warning, or the reason why a job failed."""

    code: str = Field(examples=["initial_cover_unknown"])
    detail: str = Field(examples=["The initial cover names unknown sets, which were dropped."])
