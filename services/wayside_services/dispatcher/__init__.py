"""Asks for routes on behalf of trains, in an order that cannot deadlock. It is not vital."""
