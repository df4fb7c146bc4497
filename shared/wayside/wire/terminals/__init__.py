"""The terminals and their messages, one module for each family of equipment."""
