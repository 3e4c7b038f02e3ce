"""Python's dependency specifiers (PEP 508), such as `pytest[dev] >= 8, < 9; os_name != "nt"`.

This is the kind of grammar that a library exports, so as not to depend on combi:

    combi grammar export examples/requirements.py:requirement -o requirement_parser.py
"""

from typing import NamedTuple

from combi import forward, infix_left, keyword, operators, optional, or_, regex, separated, spaced, then, tight


class Variable(NamedTuple):
    name: str


class Marker(NamedTuple):
    """A comparison of two variables or strings, or else `and` or `or` between two markers."""

    left: "Marker | Variable | str"
    operator: str
    right: "Marker | Variable | str"


class Requirement(NamedTuple):
    name: str
    extras: list[str]
    specifiers: list[tuple[str, str]]  # each is an operator and a version
    url: str | None
    marker: Marker | None


blanks = regex(r"[ \t]+")
identifier = regex(r"[A-Za-z0-9][A-Za-z0-9._-]*\b")

# Versions, as PEP 440 has them. Each operator takes a different part of the full form.

EPOCH = r"v?(?:[0-9]+!)?"
RELEASE = r"[0-9]+(?:\.[0-9]+)*"
STAGES = (
    r"(?:[-_.]?(?:alpha|beta|preview|pre|rc|a|b|c)[-_.]?[0-9]*)?"
    r"(?:-[0-9]+|[-_.]?(?:post|rev|r)[-_.]?[0-9]*)?"
    r"(?:[-_.]?dev[-_.]?[0-9]*)?"
)
LOCAL = r"(?:\+[a-z0-9]+(?:[-_.][a-z0-9]+)*)?"


def version(pattern):
    return regex(f"(?ai:{EPOCH}{pattern})").named("version")


specifier = or_(
    then("===", regex(r"[^\s,;)]+").named("version")),
    then(or_("==", "!="), version(rf"{RELEASE}(?:\.\*|{STAGES}{LOCAL})")),
    then("~=", version(rf"[0-9]+\.{RELEASE}{STAGES}")),
    then(or_("<=", ">=", "<", ">"), version(RELEASE + STAGES)),
)
specifiers = separated(specifier, ",", trailing=True)

# Markers

NAMES = """
    python_version python_full_version os_name sys_platform platform_release platform_system platform_version
    platform_machine platform_python_implementation implementation_name implementation_version extra extras
    dependency_groups
"""
OLD_NAMES = " os.name sys.platform platform.version platform.machine platform.python_implementation"
VARIABLES = {name: Variable(name.replace(".", "_")) for name in (NAMES + OLD_NAMES).split()}
VARIABLES["python_implementation"] = VARIABLES["platform_python_implementation"]

variable = regex(rf"\b(?:{'|'.join(VARIABLES).replace('.', '[.]')})\b").apply(VARIABLES.get).named("variable")
string = regex(r"""'[^'\\\r\n\0]*'|"[^"\\\r\n\0]*["]""").apply(lambda quoted: quoted[1:-1]).named("string")
not_in = tight(keyword("not") >> blanks >> keyword("in")).to("not in")
comparator = or_("===", "==", "~=", "!=", "<=", ">=", "<", ">", keyword("in"), not_in).named("comparison operator")


def connective(word):
    return [infix_left(keyword(word), lambda left, right: Marker(left, word, right))]


marker = forward("marker")
comparison = then(variable | string, comparator, variable | string).combine(Marker)
marker.define(operators(comparison | "(" >> marker << ")", [connective("and"), connective("or")]))

# Requirements

extras = "[" >> separated(identifier.named("extra"), ",") << "]"
url = "@" >> regex(r"\S+").named("URL")  # it takes in a semicolon, unless a blank comes first
by_url = url.apply(lambda address: ([], address))
by_version = ("(" >> specifiers << ")" | specifiers).apply(lambda found: (found, None))

requirement = spaced(
    then(identifier.named("package name"), optional(extras), by_url | by_version, optional(";" >> marker)), blanks
).combine(lambda name, extras, wanted, marker: Requirement(name, extras or [], *wanted, marker))
