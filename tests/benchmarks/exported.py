"""Exported parsers beside combi and beside `packaging`, and the time from a cold start to a first value."""

import json
import py_compile
import subprocess
import sys
import tempfile
from importlib import import_module
from pathlib import Path
from statistics import median

from packaging._parser import parse_requirement
from packaging.requirements import Requirement

from combi.tools import export
from examples import json_parser, lua_parser, requirements, toml_parser
from tests.benchmarks.jobs.java_like import grammar as java
from tests.benchmarks.jobs.java_like.programs import make_program
from tests.benchmarks.timing import print_table, race

ROOT = Path(__file__).parents[2]
REQUIREMENTS = [
    "click",
    "numpy>=1.26",
    "requests[security,socks] >= 2.8.1, == 2.8.*",
    'tomli>=1.1.0; python_version < "3.11"',
    "pip @ https://example.org/pip-24.0.zip",
    "colorama (>=0.4,<1) ; (os_name == 'nt' or sys_platform == 'cygwin') and extra == 'color'",
]
FIRST_VALUE = """
import sys, time
sys.path[:0] = {path!r}
start = time.process_time()
from {module} import {parse}
{parse}('{{"a": [1, 2.5, "b", null]}}')
print(time.process_time() - start)
"""


def exported(name, parser, folder, lexer=None):
    path = Path(folder, f"exported_{name}.py")
    path.write_text(export(parser, lexer=lexer), "utf-8")
    py_compile.compile(path)  # as an installer does
    sys.path_importer_cache.pop(folder, None)
    return import_module(path.stem).parse


def beside_combi(name, parser, texts, folder, lexer=None):
    parse = exported(name, parser, folder, lexer)
    contenders = {
        "combi": lambda: [parser.parse(text, lexer=lexer) for text in texts],
        "exported": lambda: [parse(text) for text in texts],
    }
    if len({repr(run()) for run in contenders.values()}) > 1:  # the classes are copies, so `==` would not do
        raise SystemExit(f"the exported {name} parser gives other values")
    times = race(contenders, rounds=21, same_results=False)
    return name, f"{times['exported'] / times['combi']:.2f}"


def beside_packaging(folder):
    parse, texts = exported("specifiers", requirements.requirement, folder), REQUIREMENTS * 500
    readers = {"exported": parse, "packaging's parser alone": parse_requirement, "packaging's Requirement": Requirement}
    contenders = {name: lambda read=read: list(map(read, texts)) for name, read in readers.items()}
    times = race(contenders, same_results=False)
    return [(name, f"{times['exported'] / time:.2f}") for name, time in times.items() if name != "exported"]


def first_value(folder, preamble):
    def seconds(module, parse):
        script = preamble + FIRST_VALUE.format(path=[folder, str(ROOT)], module=module, parse=parse)
        return float(subprocess.run([sys.executable, "-c", script], capture_output=True, check=True).stdout)

    ratios = (seconds("exported_json", "parse") / seconds("examples.json_parser", "loads") for _ in range(11))
    return f"{median(ratios):.2f}"


def main():
    data = ROOT / "examples/data"
    planets = json.dumps([json.loads((data / "planets.json").read_text("utf-8"))] * 500, indent=1)
    table = "".join(f'[t{n}]\nname = "a"\nsizes = [1, 2.5, {{b = true}}]\nday = 2024-02-29\n' for n in range(1000))
    _, _, queue = (data / "queue.lua").read_text("utf-8").partition("\n")  # without its `#!` line
    lua = f"do\n{queue}\nend\n" * 100
    with tempfile.TemporaryDirectory() as folder:
        sys.path.insert(0, folder)
        rows = [
            beside_combi("json", json_parser.json_document, [planets], folder),
            beside_combi("toml", toml_parser.toml_document, [table], folder),
            beside_combi("lua", lua_parser.chunk, [lua], folder),
            beside_combi("java", java.on_tokens, [make_program(50_000)], folder, java.lexer),
            beside_combi("requirements", requirements.requirement, REQUIREMENTS * 500, folder),
        ]
        print_table(["grammar", "time of the exported parser, over combi's"], rows)
        print_table(["peer", "time of the exported requirements parser, over the peer's"], beside_packaging(folder))
        starts = [("a new process", first_value(folder, "")), ("`re` is loaded", first_value(folder, "import re"))]
        print_table(["importing JSON and parsing once", "time when exported, over combi's"], starts)
        sys.path.remove(folder)
