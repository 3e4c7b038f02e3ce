"""Offers what the grammar allows at the cursor, and the names that the document already has."""

from collections.abc import Iterator

from lsprotocol.types import CompletionItem, CompletionItemKind, Position, TextEdit

from interpreters.server.analysis import Analysis
from interpreters.server.highlighting import TOKEN_TYPES, type_named


def completions(analysis: Analysis, cursor: Position) -> list[CompletionItem]:
    language, offset = analysis.language, analysis.positions.offset(cursor)
    try:
        start, words, kinds = language.parser.complete(analysis.text, offset, lexer=language.lexer)
    except (Exception, SystemExit):  # one of the grammar's functions raised, and the diagnostics are the place for that
        return []
    offered = {
        **{name: (CompletionItemKind.Variable, kind) for name, kind in sorted(_names(analysis, kinds, start, offset))},
        **{word: (CompletionItemKind.Keyword, None) for word in words if _has_letters(word)},
        **{word: (CompletionItemKind.Operator, None) for word in words if word.strip() and not _has_letters(word)},
    }
    typed = analysis.positions.range(start, offset)
    return [
        CompletionItem(label, kind=kind, detail=detail, sort_text=f"{rank:06}", text_edit=TextEdit(typed, label))
        for rank, (label, (kind, detail)) in enumerate(offered.items())
    ]


def _names(analysis: Analysis, kinds: list[str], start: int, offset: int) -> Iterator[tuple[str, str]]:
    """The words elsewhere in the document that are of one of these kinds, and begin as the one being typed does."""
    wanted = {kind for kind in kinds if type_named(kind) not in TOKEN_TYPES}
    typed = analysis.text[start:offset]
    for node in analysis.tree.walk() if analysis.tree and wanted else ():
        if node.name in wanted and len(node.children) <= 1 and not node.start <= start < node.end:
            text = node.text
            if text.startswith(typed) and text[:1].isidentifier() and len(text.split()) == 1:
                yield text, node.name


def _has_letters(word: str) -> bool:
    return any(map(str.isalpha, word))
