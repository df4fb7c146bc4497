"""Level crossings: lights and barriers, and the controller that works them."""
