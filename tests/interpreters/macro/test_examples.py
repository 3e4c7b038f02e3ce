import os
import re
import subprocess
import sys
from pathlib import Path

import pytest

EXAMPLES = Path(__file__).parents[3] / "examples" / "macros"


@pytest.fixture
def run(combi):
    return lambda name, *options: combi("macro", *options, str(EXAMPLES / name)).stdout.strip()


def test_the_report_numbers_its_sections_and_lists_them(run):
    lines = [line for line in run("report.txt", "-D", "YEAR=2031").splitlines() if line]
    assert lines[:5] == ["# The allotment in 2031", "- 1 Crops", "  - 1.1 Beans", "  - 1.2 Squash", "- 2 Money"]
    assert [line for line in lines if line.startswith("##")] == [
        "## 1 Crops",
        "### 1.1 Beans",
        "### 1.2 Squash",
        "## 2 Money",
        "### 2.1 Costs",
    ]
    assert lines[-1] == "Seed and twine came to 16.75."


def test_the_towers_of_hanoi_are_solved(run):
    pegs = {"left": [3, 2, 1], "middle": [], "right": []}
    *moves, total = run("hanoi.txt").splitlines()
    for move in moves:
        _, disc, _, source, _, target = move.split()
        assert pegs[source].pop() == int(disc) < min(pegs[target], default=4)
        pegs[target].append(int(disc))
    assert (pegs["right"], len(moves), total) == ([3, 2, 1], 7, f"64 discs would take {2**64 - 1} moves.")


def test_the_glossary_marks_terms_behind_and_ahead(run):
    assert run("glossary.txt").splitlines() == [
        "A lexer[1] cuts text into tokens[2], and a parser builds a tree from the tokens[2].",
        "Some parsers need no lexer[1].",
        "",
        "[1] lexer: the first stage",
        "[2] tokens: words and signs",
    ]


def test_the_contextual_letter_is_filled_in(run):
    assert run("letter.txt", "--syntax", "contextual").splitlines() == [
        "Dear Ines, you have 1 book on loan :-)",
        "Dear Tomas, you have 3 books on loan :-)",
    ]


def test_the_site_has_two_pages_with_one_header(tmp_path):
    path = os.pathsep.join([str(Path(sys.executable).parent), os.environ["PATH"]])
    subprocess.run(["sh", EXAMPLES / "site" / "build.sh", tmp_path], env=os.environ | {"PATH": path}, check=True)
    index, species = ((tmp_path / name).read_text() for name in ["index.html", "species.html"])
    for page, name, title in (index, "index", "Welcome"), (species, "species", "Species"):
        assert page.startswith("<!DOCTYPE html>\n")
        assert f"<title>{title} - The Moth Survey</title>" in page
        assert re.findall(r'href="(\w+).html" aria-current', page) == [name]
    assert '<form method="GET"' in index
    assert "That makes 22 moths." in species


def test_the_configuration_takes_its_values_from_the_command_line(run):
    options = "--trim", "--identifiers", "--set", "HOST=example.org", "--set", "PASSWORD=HOST)##1"
    assert run("service.conf", *options).splitlines() == [
        *("[server]", "host = example.org", "port = 8080", "admin_port = 8081", ""),
        *("[environment]", "DB_HOST = db.example.org", "DB_PASSWORD = HOST)##1"),
    ]
    assert "admin_port = 81\nlog_level = debug\n" in run("service.conf", *options, "--set", "PORT=80", "-D", "DEBUG")
