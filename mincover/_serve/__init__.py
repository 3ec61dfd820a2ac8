"""`mincover serve`: the API, a worker and a private Redis under one supervisor."""
