"""The station marker, the cable receiver and the stop-profile unit."""
