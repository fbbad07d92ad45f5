import pytest

from euclid_planner import InputWarning, Mission

PAIR = [[[0, 0], [2, 0]], [[0, 2], [2, 2]]]
COMPOSED, DECOMPOSED = "ad\u00e9", "ade\u0301"


def test_a_name_in_two_unicode_forms_is_one_robot(load):
    assert load(f"robot,x,y\n{DECOMPOSED},0,0\n{COMPOSED},1,0", "m.csv").names == (DECOMPOSED,)
    with pytest.warns(InputWarning, match="Unicode form"):
        Mission(PAIR, [COMPOSED, DECOMPOSED])


@pytest.mark.parametrize("names", [("ada", "Ada"), ("cf-1", "cf1"), ("a b", "a_b")])
def test_names_that_look_alike_are_warned_of(names):
    with pytest.warns(InputWarning, match="'{}' and '{}' differ only in case".format(*names)):
        assert Mission(PAIR, names).names == names


def test_rows_and_columns_in_a_name_are_no_slip(recwarn):
    Mission(PAIR, ["r1_11", "r11_1"])
    assert not recwarn
