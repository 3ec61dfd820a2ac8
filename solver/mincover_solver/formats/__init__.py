"""Reading and writing instances. Importing this package loads nothing heavy."""
