"""Apart from the rest, so that catching it loads no kernels."""


class HelperCrashError(ChildProcessError):
    """A helper process ended before it had answered."""
