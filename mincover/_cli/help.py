"""Plain help, in sections."""

from typing import Any

from typer.core import TyperArgument, TyperCommand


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
                title = getattr(parameter, "rich_help_panel", None) or kind
                sections.setdefault(title, []).append(row)
        for title, rows in sections.items():
            if rows:
                with formatter.section(title):
                    formatter.write_dl(rows)
