from tests.examples.scripts import run_script


def test_the_example_finds_both_bugs_and_none_after_the_repairs():
    status, output, errors = run_script("testing_a_grammar")
    assert (status, errors) == (0, "")
    first, second, repaired = output.split("\n\n")
    assert """the round trip fails for '"true"'""" in first
    assert """the round trip fails for '"truea"'""" in second
    assert repaired.splitlines()[1:] == ["the round trip holds", "100% of the grammar is covered"]
