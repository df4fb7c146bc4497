from hypothesis import settings

# Seeded, and with no deadline, because a test must not depend on the machine's speed.
settings.register_profile("seeded", derandomize=True, deadline=None, database=None, max_examples=60)
settings.load_profile("seeded")
