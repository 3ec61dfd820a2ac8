"""The page in a real browser, which the tests of this package share."""
