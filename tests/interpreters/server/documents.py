"""Documents for the tests, in which `‸` marks the cursor."""

from functools import cache

from lsprotocol.types import Position, Range

from combi import Parser
from examples import lua_parser
from interpreters.server.analysis import Analysis
from interpreters.server.languages import BUILT_IN, Language

EVERYWHERE = Range(Position(0, 0), Position(10**6, 0))


@cache
def language_of(language):
    if isinstance(language, Parser):
        return Language(language)
    return Language(lua_parser.chunk) if language == "lua" else BUILT_IN[language]()


def analyse(language, text, path=None):
    return Analysis(language if isinstance(language, Language) else language_of(language), text, path and str(path))


def with_cursor(language, text):
    analysis = analyse(language, text.replace("‸", ""))
    return analysis, analysis.positions.position(text.index("‸"))


def corners(place):
    return place.start.line, place.start.character, place.end.line, place.end.character


def covered(analysis, place):
    return analysis.text[analysis.positions.offset(place.start) : analysis.positions.offset(place.end)]
