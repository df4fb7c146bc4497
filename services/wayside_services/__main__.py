"""`python -m wayside_services`, which is how the harness starts each service."""

import gc

if __name__ == "__main__":
    # Imports make much that lasts and no garbage, and a dozen processes do them at once.
    gc.disable()
    from wayside_services.cli.main import main

    gc.freeze()
    gc.enable()
    main()
