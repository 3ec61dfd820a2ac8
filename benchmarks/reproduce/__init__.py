"""The tables of the three papers, beside our own figures."""
