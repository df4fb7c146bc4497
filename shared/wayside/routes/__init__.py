"""Routes and their control table, and the journeys that they allow."""
