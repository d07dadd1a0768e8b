"""The matrices here are small: more threads only take a core from the rest of the robot."""
import os

THREAD_VARIABLES = ('OPENBLAS_NUM_THREADS', 'OMP_NUM_THREADS', 'MKL_NUM_THREADS')


def use_one_thread() -> None:
    """Unless the user has chosen. It acts on child processes, and on NumPy before its import."""
    for variable in THREAD_VARIABLES:
        os.environ.setdefault(variable, '1')
