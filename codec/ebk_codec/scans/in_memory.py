"""Pillow images, arrays and open files as scans. Each is saved as it comes, so only one is held at a time."""

import io
import os
import shutil
from collections.abc import Iterable
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray
from PIL import Image, ImageOps

from ebk_codec.errors import InputError

_REMEDY = "give a path, a Pillow image, an array or a binary file, or several in a list"
_CHANNELS = (1, 3, 4)
_STORED_MODES = ("1", "L", "LA", "P", "RGB", "RGBA", "CMYK", "LAB", "I", "I;16", "I;16B", "F")


def each_of(inputs: Any) -> Iterable[Any]:
    """A file and an array can be iterated too, but not by pages; a stack of arrays can."""
    shape = getattr(inputs, "shape", None)
    if shape is not None and (len(shape) <= 2 or (len(shape) == 3 and shape[2] in _CHANNELS)):
        return [inputs]
    is_one = isinstance(inputs, str | os.PathLike | bytes | bytearray) or hasattr(inputs, "read")
    return [inputs] if is_one or not isinstance(inputs, Iterable) else inputs


def save_scan(scan: Any, path: Path) -> None:
    """The name of `path` stands for the scan in messages."""
    if isinstance(scan, Image.Image):
        _save_image(scan, path)
    elif isinstance(scan, io.TextIOBase):
        raise InputError(f'{path.name}: the file is open as text; open it with "rb"')
    elif hasattr(scan, "read"):
        _save_file(scan, path)
    elif hasattr(scan, "__array__"):
        _save_array(np.asarray(scan), path)
    else:
        remedy = "wrap a file's bytes in io.BytesIO" if isinstance(scan, bytes | bytearray) else _REMEDY
        raise InputError(f"{path.name}: a scan cannot be of the type {type(scan).__name__}; {remedy}")


def _save_image(image: Image.Image, path: Path) -> None:
    try:
        upright = ImageOps.exif_transpose(image)
    except (OSError, ValueError, AssertionError) as error:
        raise InputError(f"{path.name}: its pixels cannot be read ({error}); give a whole, open image") from error
    _check_not_empty(upright.size, path)
    if upright.mode not in _STORED_MODES or "transparency" in upright.info:
        upright = upright.convert("RGBA" if upright.has_transparency_data else "RGB")
    kept = {key: upright.info[key] for key in ("dpi", "icc_profile") if upright.info.get(key)}
    upright.info = {}
    upright.save(path, "TIFF", compression="tiff_lzw", **kept)


def _save_file(file: Any, path: Path) -> None:
    if getattr(file, "closed", False):
        raise InputError(f"{path.name}: the file has been closed; keep it open until it has been read")
    if isinstance(file, io.IOBase):
        if not file.readable():
            raise InputError(f'{path.name}: the file is not open for reading; open it with "rb"')
        # As Pillow does, since a file that was just written stands at its end.
        if file.seekable():
            file.seek(0)
    with path.open("wb") as copy:
        shutil.copyfileobj(file, copy)


def _save_array(pixels: NDArray[Any], path: Path) -> None:
    import tifffile

    if pixels.ndim != 2 and not (pixels.ndim == 3 and pixels.shape[2] in _CHANNELS):
        remedy = "give height x width, or height x width x 3 for RGB"
        raise InputError(f"{path.name}: an array of the shape {pixels.shape} is no picture; {remedy}")
    _check_not_empty(pixels.shape, path)
    if pixels.dtype == bool or (pixels.dtype.kind == "f" and pixels.min() >= 0 and pixels.max() <= 1):
        pixels = np.rint(pixels * np.float32(255)).astype(np.uint8)
    if pixels.dtype.kind != "u" or pixels.dtype.itemsize > 2:
        remedy = "give uint8, uint16, bool, or floats from 0 to 1"
        raise InputError(f"{path.name}: white is not known in this array of {pixels.dtype}; {remedy}")
    pixels = pixels[..., 0] if pixels.shape[2:] == (1,) else pixels
    kind = "minisblack" if pixels.ndim == 2 else "rgb"
    tifffile.imwrite(path, pixels, photometric=kind, compression="zlib", compressionargs={"level": 1}, metadata=None)


def _check_not_empty(sides: tuple[int, ...], path: Path) -> None:
    if not all(sides):
        raise InputError(f"{path.name}: the picture is empty; leave it out")
