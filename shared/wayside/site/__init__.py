"""The site file, and the checked layout that it gives."""
