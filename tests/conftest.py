from hypothesis import HealthCheck, settings

# The first call of a kernel compiles it, so no example may have a deadline.
settings.register_profile("seeded", derandomize=True, deadline=None, suppress_health_check=[HealthCheck.too_slow])
settings.load_profile("seeded")
