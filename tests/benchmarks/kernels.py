"""JBIG against JBIG-KIT's library, colour reduction against Pillow's median cut, and the choice of doubtful pixels.

    python -m tests.benchmarks.kernels [SCAN...]

Without scans, pages of the sample book are used. Times are the least CPU time of several runs, in milliseconds.
"""

import ctypes
import ctypes.util
import sys
import time
from functools import partial
from pathlib import Path

import numpy as np
from PIL import Image

from ebk_cext.bie import decode_bie, encode_bie
from ebk_cext.bie_syntax import Header, read_header
from ebk_cext.bie_tuning import encode_smallest
from ebk_cext.colours import reduce_colours
from ebk_cext.planes import pack_planes
from ebk_codec.analysis.page import PageAnalysis
from ebk_codec.mrc.ink import four_shades, two_shades
from ebk_codec.streams.flips import choose_shades
from ebk_codec.streams.jbig import encode_levels
from tests.analysed import measure_typesetting
from tests.sample import sample_page

SAMPLE_PAGES = (5, 6, 15)
DOUBT_PRICE = 3.0
# Larger than either of the library's state structures.
KIT_STATE_BYTES = 1 << 17
KitOutput = ctypes.CFUNCTYPE(None, ctypes.c_void_p, ctypes.c_size_t, ctypes.c_void_p)


def timed(call, runs=7):
    times = []
    for _ in range(runs):
        start = time.process_time()
        result = call()
        times.append(1000 * (time.process_time() - start))
    return result, min(times)


def kit_encode(kit, planes, width):
    """With the options of `pbmtojbg -q`."""
    state, parts = ctypes.create_string_buffer(KIT_STATE_BYTES), []
    output = KitOutput(lambda start, length, _: parts.append(ctypes.string_at(start, length)))
    pointers = (ctypes.c_void_p * len(planes))(*(plane.ctypes.data for plane in planes))
    kit.jbg_enc_init(state, ctypes.c_ulong(width), ctypes.c_ulong(planes.shape[1]), len(planes), pointers, output, None)
    kit.jbg_enc_layers(state, 0)
    kit.jbg_enc_out(state)
    kit.jbg_enc_free(state)
    return b"".join(parts)


def kit_decode(kit, data):
    state = ctypes.create_string_buffer(KIT_STATE_BYTES)
    kit.jbg_dec_init(state)
    failed = kit.jbg_dec_in(state, data, ctypes.c_size_t(len(data)), None)
    kit.jbg_dec_free(state)
    if failed:
        raise RuntimeError("JBIG-KIT refused the stream")


def compare_jbig(kit, indices, levels):
    """Both sides start from packed planes, end in them, and decode the same stream."""
    height, width = indices.shape
    planes = pack_planes(indices, levels // 2)
    theirs, their_encoding = timed(lambda: kit_encode(kit, planes, width))
    _, plain_encoding = timed(lambda: encode_bie(planes, Header(width, height, len(planes), height)))
    ours, encoding = timed(lambda: encode_smallest(planes, width))
    _, their_decoding = timed(lambda: kit_decode(kit, theirs))
    decoded, decoding = timed(lambda: decode_bie(theirs, read_header(theirs)))
    assert np.array_equal(decoded, planes)
    print(
        f"  JBIG, {levels} shades: {len(ours)} bytes ({len(ours) / len(theirs):.3f} of JBIG-KIT); "
        f"encode {plain_encoding:.1f} ms ({plain_encoding / their_encoding:.2f}), "
        f"choosing options {encoding:.1f} ms ({encoding / their_encoding:.2f}); "
        f"decode {decoding:.1f} ms ({decoding / their_decoding:.2f})"
    )


def compare_colours(image):
    pixels = np.asarray(image)
    for colours in 4, 16, 256:
        (palette, indices), ours = timed(partial(reduce_colours, pixels, colours), 3)
        cut, theirs = timed(partial(image.quantize, colours, Image.Quantize.MEDIANCUT), 1)
        error, their_error = (
            np.mean(np.square(reduced - pixels.astype(np.float32)))
            for reduced in (palette[indices], np.asarray(cut.convert(image.mode)))
        )
        print(
            f"  {colours} colours: squared error {error:.1f} (median cut {their_error:.1f}); "
            f"{ours:.0f} ms ({ours / theirs:.2f})"
        )


def measure_doubt(plane):
    chosen, spent = timed(lambda: choose_shades(plane), 3)
    before, after = (len(encode_levels(shades, plane.levels)) for shades in (plane.shades, chosen))
    print(f"  doubtful pixels, {plane.levels} shades: {after / before:.3f} of the bytes; {spent:.0f} ms")


def ink_planes(image):
    metrics = measure_typesetting(np.asarray(image.convert("L"))).metrics
    if metrics is None:
        return []
    ink = PageAnalysis(np.asarray(image), metrics).foreground
    planes = ink.darkness, ink.coverage, DOUBT_PRICE
    return [two_shades(*planes), four_shades(*planes, metrics.height)[0]]


def measure(name, image, kit):
    print(f"{name}, {image.width} x {image.height}")
    grey = np.asarray(image.convert("L"))
    if np.isin(grey, (0, 255)).all():
        compare_jbig(kit, (grey == 0).astype(np.uint8), 2)
        return
    compare_colours(image)
    for plane in ink_planes(image):
        compare_jbig(kit, plane.shades, plane.levels)
        measure_doubt(plane)


def main():
    library = ctypes.util.find_library("jbig")
    if not library:
        sys.exit("JBIG-KIT's library is needed: install jbigkit-bin")
    kit = ctypes.CDLL(library)
    for path in map(Path, sys.argv[1:]):
        with Image.open(path) as image:
            measure(f"{path.parent.name}/{path.name}", image.convert("RGB"), kit)
    if not sys.argv[1:]:
        for index in SAMPLE_PAGES:
            measure(f"sample page {index}", sample_page(index).image().convert("RGB"), kit)


if __name__ == "__main__":
    main()
