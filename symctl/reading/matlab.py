"""Converts a `.mat` file on standard input to an `.npz` file on standard output.

SciPy's reader can crash the interpreter on a damaged file, so this runs as a separate process.
Its arguments are the largest dimension, then the lower-case names of the arrays to keep.
"""

import io
import sys

TOO_LARGE, UNREADABLE = 3, 4


def convert(content: bytes, largest: int, wanted: list[str]) -> bytes:
    """The wanted numeric arrays, as the bytes of an `.npz` file."""
    import numpy as np
    from scipy.io import loadmat, whosmat

    names = []
    for name, shape, kind in whosmat(io.BytesIO(content)):
        if name.lower() in wanted and kind not in ("cell", "struct", "object", "opaque"):
            if max(shape) > largest or len(shape) > 2:
                sys.exit(TOO_LARGE)
            names.append(name)
    loaded = loadmat(io.BytesIO(content), variable_names=names) if names else {}
    arrays = {}
    for name in names:
        array = loaded[name]
        if hasattr(array, "check_format"):
            array.check_format(full_check=True)
        arrays[name] = array.toarray() if hasattr(array, "toarray") else array
    converted = io.BytesIO()
    np.savez(converted, **arrays)
    return converted.getvalue()


if __name__ == "__main__":
    try:
        sys.stdout.buffer.write(convert(sys.stdin.buffer.read(), int(sys.argv[1]), sys.argv[2:]))
    except NotImplementedError:
        sys.stdout.write("MATLAB's v7.3 format is not read; save the file with -v7")
        sys.exit(UNREADABLE)
