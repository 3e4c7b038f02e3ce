"""Errors as diagnostics, and their repairs as quick fixes."""

import re

from lsprotocol import types

from combi import ParseError
from interpreters.server.analysis import Analysis

_WORD_OR_SIGN = re.compile(r"\w+|[^\r\n]?")


def diagnostics(analysis: Analysis) -> list[types.Diagnostic]:
    return [_diagnostic(analysis, error) for error in analysis.errors]


def _diagnostic(analysis: Analysis, error: ParseError) -> types.Diagnostic:
    place = analysis.positions.range(*_span_of(error, analysis.text))
    message = "\n".join([error.message, *error.notes])
    return types.Diagnostic(place, message, types.DiagnosticSeverity.Error, source="combi")


def _span_of(error: ParseError, text: str) -> tuple[int, int]:
    """What the error marks, or else the word or the sign at its place."""
    start = error.offset
    if start >= len(text):  # editors show no line after the last line end
        start = len(text.rstrip())
        return start, start
    if error.end > start + 1:
        return start, error.end
    token = _WORD_OR_SIGN.match(text, start)
    return start, token.end() if token else start


def quick_fixes(analysis: Analysis, uri: str, selected: types.Range) -> list[types.CodeAction]:
    """For each error that is shown, or would be mended, on a selected line."""
    actions = []
    for error in analysis.errors:
        if repair := analysis.repair_of(error):
            start, end, text = repair
            diagnostic = _diagnostic(analysis, error)
            edit = types.TextEdit(analysis.positions.range(start, end), text)
            if any(selected.start.line <= each.range.start.line <= selected.end.line for each in (diagnostic, edit)):
                title = _title(analysis.text[start:end], text)
                change = types.WorkspaceEdit({uri: [edit]})
                actions.append(
                    types.CodeAction(title, types.CodeActionKind.QuickFix, [diagnostic], is_preferred=True, edit=change)
                )
    return actions


def _title(old: str, new: str) -> str:
    if not old:
        return f"Insert {new.strip() or new!r}"
    return f"Replace {old!r} with {new.strip()!r}" if new.strip() else f"Remove {old!r}"
