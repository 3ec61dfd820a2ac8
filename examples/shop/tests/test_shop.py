import pytest
from shop import checkout, discount, postage, subtotal


def test_subtotal():
    assert subtotal([(5, 2), (20, 1)]) == 30


def test_empty_basket():
    with pytest.raises(ValueError, match="empty"):
        subtotal([])


@pytest.mark.parametrize(("code", "off"), [(None, 0), ("TENTH", 8)])
def test_discount(code, off):
    assert discount(80, code) == off


def test_unknown_code():
    with pytest.raises(ValueError, match="no code"):
        discount(80, "FREE")


@pytest.mark.parametrize(
    ("amount", "abroad", "due"), [(9, False, 4), (50, False, 0), (9, True, 15)]
)
def test_postage(amount, abroad, due):
    assert postage(amount, abroad) == due


def test_small_order():
    assert checkout([(5, 2)]) == 14


def test_two_orders_with_a_code():
    assert checkout([(40, 2)], "TENTH") == 72
    assert checkout([(40, 2)], "TENTH", abroad=True) == 87
