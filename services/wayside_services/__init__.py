"""The processes of a Wayside railway, one folder for each kind."""
