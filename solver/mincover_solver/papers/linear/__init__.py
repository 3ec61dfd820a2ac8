"""Methods that hand an LP or a MIP to HiGHS."""
