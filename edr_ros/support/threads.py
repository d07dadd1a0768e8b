"""Limits BLAS to one thread. Our matrices are small, so more threads would only waste cores."""
import os

THREAD_VARIABLES = ('OPENBLAS_NUM_THREADS', 'OMP_NUM_THREADS', 'MKL_NUM_THREADS')


def use_one_thread() -> None:
    """Set one thread, unless the user has set a number.

    It affects child processes, and this process only if NumPy has not been imported yet.
    """
    for variable in THREAD_VARIABLES:
        os.environ.setdefault(variable, '1')
