"""The HTTP routes. They are thin: errors are typed, and one handler answers them."""
