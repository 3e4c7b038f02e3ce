import pytest

from interpreters.integers import read_integer, write_integer


@pytest.mark.parametrize("zeros", [0, 179, 180, 598, 599, 5000])
@pytest.mark.parametrize("sign", [1, -1])
def test_an_integer_of_any_length_is_read_and_written_digit_for_digit(sign, zeros):
    value, digits = sign * (3 * 10 ** (zeros + 1) + 7), f"{3 * sign}{'0' * zeros}7"
    assert read_integer(digits) == value
    assert write_integer(value) == digits
