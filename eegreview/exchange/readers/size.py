"""Refusing a table that is past the limits before it is loaded."""

from eegreview.exchange.readers.context import Context

_BLOCK_BYTES = 1 << 20
_ABOVE_THE_TABLE = 200


def check_size(context: Context) -> None:
    """Counts the rows and separators outside quotation marks, a block at a time."""
    rows, quoted, open_row = 0, 0, False
    separators = dict.fromkeys((b",", b";", b"\t", b"|"), 0)
    with context.path.open("rb") as stream:
        while block := stream.read(_BLOCK_BYTES):
            parts = block.split(b'"')
            bare = b"q".join(parts[quoted::2]).translate(None, b"\0 \v\f")
            quoted = (quoted + len(parts) - 1) % 2
            for separator in separators:
                separators[separator] += bare.count(separator)
            bare = bare.replace(b"\t", b",")
            rows += len(bare.split()) - (open_row and bool(bare[:1].strip()))
            open_row = bool(bare[-1:].strip()) if bare else open_row
            context.row_count = max(0, rows - _ABOVE_THE_TABLE)
            context.check_count(context.row_count)
            context.check_cells(max(separators.values()))
