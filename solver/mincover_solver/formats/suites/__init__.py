"""Test suites: coverage.py's records say what each test covers, and JUnit XML what it costs."""

HOW_TO_RECORD = (
    "Copy mincover's examples/shop/record_tests.py to the project, and record the suite with "
    "python -m pytest -p record_tests --cov=PACKAGE"
)
