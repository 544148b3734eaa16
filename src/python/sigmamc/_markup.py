"""Rows of text as a table, for terminals and notebooks."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from html import escape


def plain_table(rows: Sequence[Sequence[str]]) -> str:
    widths = [max(map(len, column)) for column in zip(*rows)]
    return "\n".join("  ".join(map(str.ljust, row, widths)).rstrip() for row in rows)


def _html_row(row: Sequence[str], tag: str) -> str:
    cells = (f'<{tag} style="text-align:left">{escape(cell)}</{tag}>' for cell in row)
    return f"<tr>{''.join(cells)}</tr>"


def html_table(rows: Sequence[Sequence[str]], above: str, below: Iterable[str]) -> str:
    """The first row is the head. All text is escaped."""
    body = "".join(_html_row(row, "td") for row in rows[1:])
    table = f"<table><thead>{_html_row(rows[0], 'th')}</thead><tbody>{body}</tbody></table>"
    notes = "".join(f"<p>{escape(note)}</p>" for note in below)
    return f"<div><p>{escape(above)}</p>{table}{notes}</div>"
