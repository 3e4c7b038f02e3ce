r"""The lambda calculus, as the model of a small interpreter. As a script, it prints the normal form of a term.

Example: python examples/lambda_calculus.py '(\x y. x) y'
"""

from dataclasses import dataclass
from functools import reduce

from combi import Source, forward, many, or_, regex, spaced, then


@dataclass(frozen=True)
class Lambda:
    parameter: str
    body: "Term"


@dataclass(frozen=True)
class Apply:
    function: "Term"
    argument: "Term"


Term = str | Lambda | Apply  # a string is a variable


def curried(parameters: list[str], body: Term) -> Term:
    return reduce(lambda inner, parameter: Lambda(parameter, inner), reversed(parameters), body)


terms = forward("term")
variable = regex(r"[a-zA-Z][a-zA-Z0-9]*'*").named("variable")
abstraction = then(or_("\\", "λ") >> many(variable, min=1), "." >> terms).combine(curried)
terms.define(many(variable | abstraction | "(" >> terms << ")", min=1).apply(lambda parts: reduce(Apply, parts)))
parser = spaced(terms)


def free(term: Term) -> set[str]:
    match term:
        case Lambda(parameter, body):
            return free(body) - {parameter}
        case Apply(function, argument):
            return free(function) | free(argument)
    return {term}


def substitute(term: Term, name: str, value: Term) -> Term:
    """`term` with `value` for `name`. A parameter that would capture a variable of `value` gets primes."""
    match term:
        case Apply(function, argument):
            return Apply(substitute(function, name, value), substitute(argument, name, value))
        case Lambda(parameter, body) if name in free(term):
            fresh, taken = parameter, free(value) | free(term)
            while fresh in taken:
                fresh += "'"
            renamed = body if fresh == parameter else substitute(body, parameter, fresh)
            return Lambda(fresh, substitute(renamed, name, value))
    return value if term == name else term


def step(term: Term) -> Term | None:
    """Reduce the leftmost, outermost redex. None if there is none."""
    match term:
        case Apply(Lambda(parameter, body), argument):
            return substitute(body, parameter, argument)
        case Apply(function, argument) if reduced := step(function):
            return Apply(reduced, argument)
        case Apply(function, argument) if reduced := step(argument):
            return Apply(function, reduced)
        case Lambda(parameter, body) if reduced := step(body):
            return Lambda(parameter, reduced)
    return None


def normalize(term: Term, max_steps: int = 10_000) -> Term:
    for _ in range(max_steps):
        if (reduced := step(term)) is None:
            return term
        term = reduced
    raise ValueError(f"no normal form after {max_steps} steps")


def show(term: Term, *enclose: type) -> str:
    if isinstance(term, str):
        return term
    if isinstance(term, Lambda):
        text = f"\\{term.parameter}. {show(term.body)}"
    else:
        text = f"{show(term.function, Lambda)} {show(term.argument, Lambda, Apply)}"
    return f"({text})" if isinstance(term, enclose) else text


if __name__ == "__main__":
    import click

    from combi.cli import command, write_output

    @command(help=__doc__)
    @click.argument("words", metavar="TERM", nargs=-1, required=True)
    def main(words):
        source = Source(" ".join(words))
        term = parser.parse(source.text)
        try:
            normal_form = normalize(term)
        except ValueError as error:
            raise source.error(str(error), 0, len(source.text)) from None
        write_output("-", f"{show(normal_form)}\n")

    main()
