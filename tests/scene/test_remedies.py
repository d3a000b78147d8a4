import pytest

from rotate_about_point.scene import remedies


def test_a_button_carries_a_remedy_as_text():
    remedy = {"ignore_locks": True, "hinge": "ALWAYS"}
    assert remedies.as_text(remedy) == "ignore_locks hinge=ALWAYS"
    assert remedies.parsed("ignore_locks hinge=ALWAYS") == remedy
    assert remedies.parsed("keys") == {"keys": "TURN"}


@pytest.mark.parametrize("text", ["angle", "hinge=SOMETIMES"])
def test_text_that_names_no_remedy_is_refused(text):
    with pytest.raises(ValueError, match=f'no remedy "{text}"'):
        remedies.parsed(text)
