"""Internal: the mathematics. Users' elements and sets are rows and columns here."""
