"""Random small grammars, and their languages by brute force. A word is a string; the tags T and U count as letters."""

from functools import reduce
from itertools import product

from hypothesis import strategies as st

from combi import Source
from combi.wirth import tree
from combi.wirth.options import Options
from combi.wirth.reader import read

LENGTH = 4
TEXTS = ["".join(letters) for size in range(LENGTH + 1) for letters in product("ab", repeat=size)]


FORMS = ["{} {}", "{} {}", "{} {} {}", "( {} | {} )", "[ {} ]", "{{ {} }}", "( {} \\ {} )", "( {} )^T", "( {} )^U"]
SYMBOLS = ['"a"', '"b"', "X", "Y", "Z", '"a"', '"b"', "X", '"ab"', "ε"]


def _compound(parts):
    return st.builds(str.format, st.sampled_from(FORMS), parts, parts, parts)


_symbols = st.sampled_from(SYMBOLS)
_alternatives = st.lists(st.recursive(_symbols, _compound, max_leaves=6), min_size=1, max_size=3).map(" | ".join)
grammars = st.builds("X = {} .\nY = {} .\nZ = {} .".format, _alternatives, _alternatives, _alternatives)


def _join(lefts, rights):
    return {left + right for left in lefts for right in rights if len(left) + len(right) <= LENGTH}


def _star(words):
    found = {""}
    while new := _join(found, words) - found:
        found |= new
    return found


def _words(expression, languages, with_tags):
    parts = [_words(part, languages, with_tags) for part in tree.parts(expression)]
    match expression:
        case tree.Literal(text):
            return {text}
        case tree.Name(name):
            return languages[name]
        case tree.Difference():
            return parts[0] - parts[1]
        case tree.Sequence():
            words = {""}
            for part in parts:
                words = _join(words, part)
            return words
        case tree.Choice():
            return set().union(*parts)
        case tree.Option():
            return parts[0] | {""}
        case tree.Repetition(_, least, most):
            further = [_star(parts[0])] if most is None else [parts[0] | {""}] * (most - least)
            return reduce(_join, [parts[0]] * least + further, {""})
        case tree.Separated():
            return _join(parts[0], _star(_join(parts[1], parts[0])))
        case tree.Tagged(_, tag):
            return _join(parts[0], {tag if with_tags else ""})


def _least_solution(names, words_of):
    languages = {name: set() for name in names}
    while (grown := {name: words_of(name, languages) for name in names}) != languages:
        languages = grown
    return languages


def language(wirth, *, with_tags=False):
    grammar = read(Source(wirth), Options())
    # An exception may leave out a rule of terminals, which must then be whole from the first round.
    plain = {name: _words(grammar.body(name), {}, with_tags) for name in grammar.rules if not grammar.uses(name)}
    solution = _least_solution(grammar.rules, lambda name, known: _words(grammar.body(name), known | plain, with_tags))
    return solution[grammar.start]


def language_of_json(automaton):
    """The words, with their tags, along the paths of an automaton as `to_json` describes it."""

    def words_of(name, languages):
        machine = automaton["submachines"][name]
        reaching = {state: set() for state in machine["states"]} | {machine["initial"]: {""}}
        changed = True
        while changed:
            changed = False
            for step in machine["transitions"]:
                read = languages[step["call"]] if "call" in step else {step.get("terminal", "")}
                new = _join(_join(reaching[step["from"]], read), {"".join(step.get("tags", []))}) - reaching[step["to"]]
                reaching[step["to"]] |= new
                changed = changed or bool(new)
        return set().union(*(reaching[state] for state in machine["final"]))

    return _least_solution(automaton["submachines"], words_of)[automaton["start"]]
