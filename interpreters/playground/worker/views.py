"""Carries out one request of the page."""

import traceback
from pathlib import Path
from typing import Any

import click

from combi import GrammarError, ParseError
from interpreters.playground.worker import grammars, languages
from interpreters.playground.worker.page import Page, TooMuchOutput
from interpreters.playground.worker.problems import Problem

_LANGUAGES = {"macro": languages.macro, "calc": languages.calc, "lamb": languages.lamb, "script": languages.script}


def respond(request: dict[str, Any], page: Page, loaded: grammars.PythonGrammar | None = None) -> None:
    """Whatever goes wrong is reported, and the last message is `done`."""
    reason = None
    try:
        if request["view"] == "grammar":
            grammars.explore(request["fields"], page, loaded)
        else:
            with page.as_terminal():
                _LANGUAGES[request["view"]](request["fields"], page)
    except TooMuchOutput as error:
        reason = str(error)
    except (ParseError, GrammarError, click.ClickException) as error:
        page.report([Problem(str(error))])
    except RecursionError:
        page.report([Problem("the input is nested too deeply")])
    except (Exception, SystemExit) as error:  # such as from an action of a parser in Python
        frame = traceback.extract_tb(error.__traceback__)[-1]
        page.report([Problem(f"{type(error).__name__}: {error} ({Path(frame.filename).name}, line {frame.lineno})")])
    page.send("done", reason=reason)
