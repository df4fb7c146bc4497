"""Rolling stock: vehicles as a file states them, and the trains that they make up."""
