"""The one way to run plugin code in other processes, so that no hang or crash ends a run."""

from ctp_spec.workers.heartbeat import HANG_SECONDS, advance, pulse, watching
from ctp_spec.workers.launching import hash_seed, start_ahead
from ctp_spec.workers.running import Workers, available_cores, run_alone, run_tasks
from ctp_spec.workers.sharing import Shared
from ctp_spec.workers.supervising import Lost

__all__ = [
    "HANG_SECONDS",
    "Lost",
    "Shared",
    "Workers",
    "advance",
    "available_cores",
    "hash_seed",
    "pulse",
    "run_alone",
    "run_tasks",
    "start_ahead",
    "watching",
]
