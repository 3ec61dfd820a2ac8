"""A small shop, whose test suite the manual shrinks."""

import time


def subtotal(basket):
    if not basket:
        raise ValueError("The basket is empty.")
    return sum(price * count for price, count in basket)


def discount(amount, code):
    if code is None:
        return 0
    if code == "TENTH":
        return amount // 10
    raise ValueError(f"There is no code {code}.")


def postage(amount, abroad):
    if abroad:
        return 15
    if amount >= 50:
        return 0
    return 4


def checkout(basket, code=None, abroad=False):
    amount = subtotal(basket)
    amount -= discount(amount, code)
    time.sleep(0.5)  # stands for a call to the bank
    return amount + postage(amount, abroad)
