"""Tables: a file's cells become a grid, its header gives a layout, and that gives a draft."""

import os

# Arrow's own allocator reserves a gigabyte at once, which counts against a memory cap. Only this
# variable changes it for all of Arrow, and only before Arrow is first imported.
os.environ.setdefault("ARROW_DEFAULT_MEMORY_POOL", "system")
