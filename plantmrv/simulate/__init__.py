"""Demo plants: their history and their live instruments."""
