import pytest

from cspmodels.flowsheets import validation


@pytest.mark.parametrize("topic", validation.topics())
def test_published_cases_are_met(topic):
    _, notes, cases = validation.evaluate(topic)
    assert cases
    assert [case.row() for case in cases if case.failed] == []
    assert [case.name for case in cases if case.known_miss and case.verdict == "met"] == []
    assert notes or not any(case.known_miss for case in cases), "a known miss needs its cause in the notes"
    if any(case.ours is None for case in cases):
        pytest.skip("some cases need the reference data that CSPMODELS_REFERENCE_DATA names; the others are met")
