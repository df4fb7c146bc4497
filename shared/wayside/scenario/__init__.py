"""What happens on a site in one run: trains, requests, faults and expectations."""
