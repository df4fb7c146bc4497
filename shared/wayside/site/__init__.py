"""A railway on paper: track graph, equipment, routes and wiring."""
