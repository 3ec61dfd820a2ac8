"""Internal: the HTTP routes and the web page."""
