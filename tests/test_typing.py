from pathlib import Path

from mypy import api


def test_mypy_infers_every_result(tmp_path):
    report, _, status = api.run(
        ["--strict", f"--cache-dir={tmp_path}", str(Path(__file__).with_name("typed_grammar.py"))]
    )
    assert status == 0, report
