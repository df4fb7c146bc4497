"""Lets `python -m wayside_services` stand for `wayside`."""

from wayside_services.cli.main import main

if __name__ == "__main__":
    main()
