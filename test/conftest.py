import os

from hypothesis import HealthCheck, settings

from cscp_ros.threads import default_to_one_blas_thread

default_to_one_blas_thread()
os.environ["MPLBACKEND"] = "Agg"

settings.register_profile(
    "seeded",
    derandomize=True,
    deadline=None,
    max_examples=50,
    database=None,
    suppress_health_check=list(HealthCheck),
)
settings.load_profile("seeded")
