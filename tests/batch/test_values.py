import math
from argparse import ArgumentTypeError

import pytest

from rotate_about_point.batch.asking import values


@pytest.mark.parametrize(
    ("read", "text", "expected"),
    [
        (values.pivot, "[1; 2; 3]", (1, 2, 3)),
        (values.pivot, "Vector((1, 2, 3))", (1, 2, 3)),
        (values.angle, "90deg/2", math.pi / 4),
        (values.frame, "-1048574", -1048574),
        (values.count, "1", 1),
    ],
)
def test_a_value_is_read(read, text, expected):
    assert read(text) == expected


@pytest.mark.parametrize(
    ("read", "text", "cause"),
    [
        (values.number, "1/x", "got '1/x'$"),
        (values.pivot, "1,,3", "finite number"),
        (values.pivot, "1,2", "got 2 .* quotes"),
        (values.pivot, "1 2 3 4", "got 4 .* quotes"),
        (values.pivot, "?", "--pivot-object"),
        (values.frames, "1.5:3", "whole frames"),
        (values.frames, "3:3", "after the start"),
        (values.frame, "1.5", "whole frame"),
        (values.frame, "1048575", "within"),
        (values.count, "2.5", "whole number"),
        (values.quaternion, "0,0,0,0", "non-zero"),
    ],
)
def test_a_bad_value_is_refused_with_a_hint_that_fits(read, text, cause):
    with pytest.raises(ArgumentTypeError, match=cause):
        read(text)
