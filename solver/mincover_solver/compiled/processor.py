"""The processor that prebuilt kernels are compiled for."""

import platform
from typing import NamedTuple

# What nearly every x86 server has had since 2015. Unless they are named, numba adds the host's.
_X86_64_V3 = (
    "+64bit,+avx,+avx2,+bmi,+bmi2,+cmov,+crc32,+cx16,+cx8,+f16c,+fma,+fxsr,+lzcnt,+mmx,+movbe,"
    "+popcnt,+sahf,+sse,+sse2,+sse3,+sse4.1,+sse4.2,+ssse3,+xsave"
)


class Processor(NamedTuple):
    """In LLVM's words."""

    name: str
    features: str

    def can_run(self, other: "Processor") -> bool:
        return set(filter(None, other.features.split(","))) <= set(self.features.split(","))


_IS_X86 = platform.machine().lower() in ("x86_64", "amd64")
PORTABLE = Processor("x86-64-v3", _X86_64_V3) if _IS_X86 else Processor("generic", "")
