"""How a family of equipment declares itself, and how the declarations are found."""
