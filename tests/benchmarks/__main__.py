"""Runs the benchmarks that are named, or all of them: `python -m tests.benchmarks peers errors`."""

import platform
import sys
from importlib import import_module
from pkgutil import iter_modules

from tests import benchmarks

NAMES = [
    module.name for module in iter_modules(benchmarks.__path__) if module.name not in ("__main__", "timing", "jobs")
]

if unknown := set(sys.argv[1:]) - set(NAMES):
    sys.exit(f"no benchmark is called {', '.join(sorted(unknown))}; there are {', '.join(NAMES)}")
print(f"Python {platform.python_version()} on {platform.system()} {platform.machine()}\n")
for name in sys.argv[1:] or NAMES:
    print(f"## {name}\n", flush=True)
    import_module(f"tests.benchmarks.{name}").main()
