"""One folder for each family of field equipment. `family.py` declares it."""
