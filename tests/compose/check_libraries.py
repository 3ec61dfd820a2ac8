"""A stand-in for the base image has more libraries than the real one, and would hide a need."""

import re

# glibc, and what apt itself needs, so every Debian image has it.
IN_EVERY_DEBIAN = {"libc", "libdl", "libgcc_s", "libm", "libpthread", "librt", "libstdc++", "libz"}
FOR_PARALLEL_KERNELS = {"libgomp", "libtbb"}  # The solver has none.
LIBRARIES = ("find", "/opt/mincover", "-type", "f", "-regex", r".*\.so[.0-9]*")


def test_the_wheels_need_no_library_that_the_slim_image_lacks(unstarted):
    unstarted.compose("build")
    in_image = ("run", "--rm", "--no-deps", "-T", "worker")
    bundled = set(
        re.findall(r"/([^/]+?)\.so[.\d]*$", unstarted.compose(*in_image, *LIBRARIES), re.M)
    )
    linked = unstarted.compose(*in_image, *LIBRARIES, "-exec", "ldd", "{}", ";")
    needed = set(re.findall(r"^\t(\S+?)\.so\S* =>", linked, re.M))
    assert "libstdc++" in needed
    assert needed - bundled - FOR_PARALLEL_KERNELS <= IN_EVERY_DEBIAN
