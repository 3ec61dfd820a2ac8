"""A Parquet file, as a grid."""

from typing import Any

import pyarrow as pa
import pyarrow.compute as pc
import pyarrow.parquet as pq

from mincover_solver.formats.limits import Limits
from mincover_solver.formats.tables.cells import column_text, grid_of
from mincover_solver.formats.tables.grid import Grid
from mincover_solver.formats.wrappers import check_unpacked, damage_reported
from mincover_solver.model.errors import InputError

_BYTES_PER_VALUE = 4


def read_parquet(data: bytes, limits: Limits) -> Grid:
    with damage_reported("Parquet", pa.ArrowException):
        metadata = pq.read_metadata(pa.BufferReader(data))
        paths = [column.path for column in metadata.schema]
        groups = range(metadata.num_row_groups)
        parts = [metadata.row_group(g).column(at) for g in groups for at in range(len(paths))]
        sizes = (max(p.total_uncompressed_size, p.num_values * _BYTES_PER_VALUE) for p in parts)
        check_unpacked(sum(sizes), limits)
        # A text that repeats is stored once. It stays so, until its repeats have been measured.
        file = pq.ParquetFile(pa.BufferReader(data), read_dictionary=paths)
        if not metadata.num_rows:
            raise InputError("The Parquet file has no rows.")
        table = pa.concat_tables(file.read_row_group(at, use_threads=False) for at in groups)
        chunks = (chunk for column in table.columns for chunk in column.chunks)
        check_unpacked(sum(map(_repeated_bytes, chunks)), limits)
        names, columns = zip(*_index_first(table), strict=True)
        texts = [pa.concat_arrays(list(map(column_text, column.chunks))) for column in columns]
    return grid_of(names, texts, lambda row: f"Row {row}" if row else "The header", limits)


def _repeated_bytes(values: Any) -> int:
    if pa.types.is_struct(values.type):
        return sum(map(_repeated_bytes, values.flatten()))
    if not pa.types.is_dictionary(values.type):
        return _repeated_bytes(values.values) if pa.types.is_nested(values.type) else 0
    return pc.sum(pc.binary_length(values.dictionary).take(values.indices)).as_py() or 0


def _index_first(table: Any) -> list[tuple[str, Any]]:
    """Each column's name and values. pandas stores its index last, or only describes its range."""
    columns = list(zip(table.column_names, table.columns, strict=True))
    for index in reversed((table.schema.pandas_metadata or {}).get("index_columns", ())):
        if isinstance(index, str) and index in table.column_names:
            name, values = columns.pop([name for name, _ in columns].index(index))
            columns.insert(0, ("" if name.startswith("__index_level_") else name, values))
        elif isinstance(index, dict) and (index["name"] or index["start"]):
            numbers = range(index["start"], index["stop"], index["step"])
            if len(numbers) == table.num_rows:
                columns.insert(0, (str(index["name"] or ""), pa.chunked_array([numbers])))
    return columns
