"""Loads a SCRIPT program in such a way that its PROJECT can name no file."""

from combi import ParseError, Source
from interpreters.lamb.limits import MAX_STEPS
from interpreters.lamb.syntax import MAX_DEPTH
from interpreters.script import Program, ScriptError, syntax
from interpreters.script.tree import File

_REFUSALS = {
    "COMPONENTS": "the playground reads no files: paste the modules here, and leave out COMPONENTS",
    "OUTFILES": "the playground writes no files: leave out OUTFILES, and the result is shown",
    "INFILES": "the playground has only one input, so there can be only one of INFILES",
}


def load_without_files(source: Source, input_text: Source) -> Program:
    """`input_text` stands in for the one file of INFILES, whatever that is called."""
    try:
        modules = syntax.modules.parse(source.text, filename=source.filename, max_depth=MAX_DEPTH)
    except ParseError as error:
        # The loader would go on with what it can recover, and read the files that are named there.
        recovered = syntax.modules.recover(source.text, filename=source.filename).errors if error.expected else []
        raise ScriptError(recovered or [error]) from None
    files = [file for module in modules for file in module.each(File)]
    allowed = next((file for file in files if file.section == "INFILES"), None)
    if refused := [file for file in files if file is not allowed]:
        raise ScriptError([source.error(_REFUSALS[file.section], file.span.start, file.span.end) for file in refused])
    projects = [module for module in modules if module.kind == "PROJECT"]
    reads_input = bool(projects and projects[-1].files("INFILES"))  # only the last project runs
    return Program([source], {}, MAX_STEPS, None, [input_text] if reads_input else [])
