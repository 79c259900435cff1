"""The fields and samples of an EEGLAB dataset, from either kind of MATLAB file."""

import struct
from pathlib import Path
from typing import Any

import numpy as np
from pymatreader import read_mat

from eegreview.recording.formats.common.datafile import DataFile
from eegreview.recording.formats.common.library import reading
from eegreview.recording.formats.common.tables import SampleTable, array_table, file_table

_FIELDS = ("nbchan", "pnts", "trials", "srate", "chanlocs", "event", "subject")
_MATRIX = 14
_FLOAT_TYPES = {7: "<f4", 9: "<f8"}


def read_dataset(path: Path) -> tuple[dict[str, Any], SampleTable | str]:
    """The fields, and the samples or the name of their file. Old datasets nest everything in ``EEG``."""
    file = DataFile(path)
    if file.peek(512, 4) == b"\x89HDF":
        return _read_hdf5(path)
    table = _plain_samples(file)
    fields = read_mat(path, variable_names=["EEG", *_FIELDS, *([] if table else ["data"])])
    fields = fields.get("EEG", fields)
    samples = table or fields["data"]
    if isinstance(samples, SampleTable | str):
        return fields, samples
    return fields, array_table(np.asarray(samples, np.float32).reshape(int(fields["nbchan"]), -1).T)


def _read_hdf5(path: Path) -> tuple[dict[str, Any], SampleTable | str]:
    import h5py

    with h5py.File(path, "r", locking=False) as file:
        group = file.get("EEG", file)
        unused = [name for name in group if name not in _FIELDS]
        name, shape = group["data"].name, group["data"].shape
        is_name = group["data"].attrs.get("MATLAB_class") == b"char"
        file_name = group["data"][()].astype("<u2").tobytes().decode("utf-16-le") if is_name else None

    def read(first: int, stop: int) -> np.ndarray:
        with reading(path, "EEGLAB"), h5py.File(path, "r", locking=False) as file:
            return file[name][first:stop].astype(np.float32).reshape(stop - first, shape[1])

    fields = read_mat(path, ignore_fields=unused)
    return fields.get("EEG", fields), SampleTable(shape[0], read) if file_name is None else file_name


def _plain_samples(file: DataFile) -> SampleTable | None:
    """``data`` where it is an uncompressed variable of its own, as EEGLAB has saved it since 2021."""
    at = 128 if file.peek(126, 2) == b"IM" else file.size
    while len(head := file.peek(at, 56)) == 56:
        kind, size, dimension_bytes, channels, frames, name, stored = struct.unpack("<II20xIii8sI4x", head)
        if (kind, dimension_bytes, name) == (_MATRIX, 8, b"\1\0\4\0data") and stored in _FLOAT_TYPES:
            file.anchor(at + 56)
            return file_table(file, at + 56, channels, _FLOAT_TYPES[stored], frames)
        at += 8 + size
    return None
