"""People at the railway's controls, and the script that stands in for them."""
