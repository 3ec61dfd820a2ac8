"""A view of one line of a sparse matrix, for kernels.

A compiled function that cannot allocate may not return a slice either, so this is an intrinsic.
"""

from collections.abc import Callable
from typing import Any, cast

from numba import types
from numba.core import cgutils
from numba.extending import intrinsic

from mincover_solver.compiled.arrays import IndexArray


def segment_getter(start_field: str, entries_field: str) -> Callable[[Any, Any], IndexArray]:
    """Makes `get(fields, line)`, which is `entries[start[line]:start[line + 1]]`."""

    def get(typing_context: Any, fields_type: Any, line_type: Any) -> Any:
        places = [fields_type.fields.index(name) for name in (start_field, entries_field)]
        array_type = fields_type[places[1]]

        def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
            from numba.np.arrayobj import populate_array  # Slow, and needed only to compile.

            make_array = context.make_array(array_type)
            fields, line = arguments
            start, entries = (
                make_array(context, builder, builder.extract_value(fields, place))
                for place in places
            )
            following = builder.add(line, line.type(1))
            if context.enable_boundscheck:
                for index in (line, following):
                    cgutils.do_boundscheck(context, builder, index, start.nitems)
            first, end = (
                builder.zext(builder.load(builder.gep(start.data, [index])), line.type)
                for index in (line, following)
            )
            view = make_array(context, builder)
            populate_array(
                view,
                data=builder.gep(entries.data, [first]),
                shape=[builder.sub(end, first)],
                strides=entries.strides,
                itemsize=entries.itemsize,
                meminfo=None,
            )
            return view._getvalue()

        return array_type(fields_type, types.int64), generate

    return cast(Callable[[Any, Any], IndexArray], intrinsic(get))
