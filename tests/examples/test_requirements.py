import re
import string
from functools import reduce
from itertools import groupby

import pytest
from packaging import requirements as theirs
from packaging._parser import Value, parse_requirement
from packaging.specifiers import SpecifierSet

from combi import ParseError
from combi.testing import check_equivalent
from examples.requirements import Marker, Requirement, Variable, requirement
from tests.export.exporting import exported

ALPHABET = string.ascii_letters + string.digits + string.punctuation + " \t"


def comparable(found):
    specifiers = SpecifierSet(",".join(map("".join, found.specifiers)))
    return found.name, set(found.extras), specifiers, found.url, found.marker


def as_marker(part):
    """`packaging` has a comparison as a tuple, and anything longer as a flat list with "and" and "or" in it."""
    if isinstance(part, tuple):
        left, right = (each.value if isinstance(each, Value) else Variable(each.value) for each in part[::2])
        return Marker(left, part[1].value, right)

    def joined(word, markers):
        return reduce(lambda left, right: Marker(left, word, right), markers)

    runs = (run for is_or, run in groupby(part, lambda each: each == "or") if not is_or)
    return joined("or", (joined("and", (as_marker(each) for each in run if each != "and")) for run in runs))


def by_packaging(text):
    found, marker = theirs.Requirement(text), parse_requirement(text).marker
    # It accepts two things that the standard does not: escapes in a string, and a doubled comma after `===`.
    if (marker and "\\" in text[text.find(found.url or "") + len(found.url or "") :].partition(";")[2]) or (
        not found.url and re.search(r",[ \t]*,", text.partition(";")[0])
    ):
        raise ValueError(text)
    return found.name, found.extras, found.specifier, found.url, marker and as_marker(marker)


def test_it_reads_every_part():
    assert requirement.parse('pytest[dev] >= 8, < 9; os.name != "nt" or "a" not in extra and "b" in extra') == (
        Requirement(
            "pytest",
            ["dev"],
            [(">=", "8"), ("<", "9")],
            None,
            Marker(
                Marker(Variable("os_name"), "!=", "nt"),
                "or",
                Marker(Marker("a", "not in", Variable("extra")), "and", Marker("b", "in", Variable("extra"))),
            ),
        )
    )
    assert requirement.parse("pip @ https://example.org/a;b ; extra == 'x'").url == "https://example.org/a;b"


@pytest.mark.parametrize(
    ("text", "message"),
    [("a ~= 1", "expected version, found '1'"), ("a; os == 'x'", "expected marker, found 'os'")],
)
def test_a_mistake_is_named(text, message):
    with pytest.raises(ParseError) as raised:
        requirement.parse(text)
    assert raised.value.message == message


@pytest.mark.filterwarnings("ignore:.*invalid .*escape")
def test_it_agrees_with_packaging():
    check_equivalent(requirement.apply(comparable), by_packaging, alphabet=ALPHABET, max_examples=20)


def test_its_exported_module_agrees_with_it():
    check_equivalent(requirement, exported(requirement).parse, max_examples=3)
