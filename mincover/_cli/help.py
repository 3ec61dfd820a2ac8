"""Plain help, in sections."""

import re
from typing import Any

from typer.core import TyperArgument, TyperCommand

# typer's names for types and ranges are a programmer's. An error names the range when it matters.
_METAVARS = {"<int>": "NUMBER", "<int range>": "NUMBER", "<float>": "NUMBER", "<str>": "TEXT"}
_RANGE = re.compile(r"  \[[\d<=]*x[<>=\d]+\]$|; x[<>=\d]+(?=\]$)")


class SectionedCommand(TyperCommand):
    """Groups options by `rich_help_panel`, which typer's plain help ignores."""

    def collect_usage_pieces(self, ctx: Any) -> list[str]:
        return [piece.strip("{}") for piece in super().collect_usage_pieces(ctx)]

    def format_options(self, ctx: Any, formatter: Any) -> None:
        sections: dict[str, list[tuple[str, str]]] = {"Arguments": [], "Options": []}
        for parameter in self.get_params(ctx):
            kind = "Arguments" if isinstance(parameter, TyperArgument) else "Options"
            if row := parameter.get_help_record(ctx):
                if isinstance(parameter, TyperArgument):
                    row = (row[0].partition(" <")[0], row[1].removesuffix("  [required]"))
                flags = re.sub(r"<[\w ]+>", lambda kind: _METAVARS.get(kind[0], "PATH"), row[0])
                row = (flags.replace("<", "").replace(">", ""), _RANGE.sub("", row[1]))
                title = getattr(parameter, "rich_help_panel", None) or kind
                sections.setdefault(title, []).append(row)
        for title, rows in sections.items():
            if rows:
                with formatter.section(title):
                    formatter.write_dl(rows)
