from hypothesis import settings

pytest_plugins = [
    "tests.support.data",
    "tests.support.kafka",
    "tests.support.postgres",
    "tests.support.store",
]

settings.register_profile("seeded", derandomize=True, deadline=None, max_examples=50, database=None)
settings.load_profile("seeded")
