"""The loop that rounds decimals, against Python's own parser."""

import pytest
from hypothesis import example, given, settings
from hypothesis import strategies as st

from predicates.numerals import cells_of_rows, round_numerals


@settings(max_examples=1000)
@given(
    st.from_regex(r"-?[0-9]{0,17}\.?[0-9]{0,24}", fullmatch=True)
    | st.text("019.+-eE _n٣", max_size=6)
)
@example("999999999999999.")
@example("9007199254740993")
@example("0." + "0" * 21 + "7")
@example("0." + "0" * 22 + "7")
@example("-0.0")
def test_a_numeral_is_rounded_as_float_does(text):
    try:
        expected = float(text).hex() if set(text) <= set("0123456789.+-eE ") else None
    except ValueError:
        with pytest.raises(ValueError, match="could not convert"):
            round_numerals([text])
        return
    found = round_numerals([text])
    assert (found and found[0][0].hex()) == expected
    assert not found or found[1] == (not set(text) & set(".eE"))


def test_only_plain_rows_of_one_length_are_flattened():
    assert cells_of_rows([(1, 2.0), ["3", 4]]) == [1, 2.0, "3", 4]
    for rows in ([(1, 2), (3,)], [(), (1,)], [1, 2], [(1, [2])], ["12", "34"]):
        assert cells_of_rows(rows) is None
