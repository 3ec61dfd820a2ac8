"""A cover explained, alike for the API, the library and the command. It needs no compiler."""
