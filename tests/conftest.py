from hypothesis import settings

pytest_plugins = [
    "tests.support.api",
    "tests.support.data",
    "tests.support.kafka",
    "tests.support.postgres",
    "tests.support.program",
    "tests.support.store",
]

settings.register_profile("seeded", derandomize=True, deadline=None, max_examples=50, database=None)
settings.load_profile("seeded")
