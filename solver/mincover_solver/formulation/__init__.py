"""Every question in one minimising form: its rows, its side rows, and what multipliers prove."""
