"""The pixels of one TIFF directory."""

import re

import imagecodecs
import numpy as np
from PIL import Image
from tifffile import COMPRESSION, EXTRASAMPLE, PHOTOMETRIC, PLANARCONFIG, TIFF, TiffPage

from ebk_codec.geometry import Pixels
from ebk_codec.limits import MAX_PAGE_PIXELS
from ebk_codec.scans.colour import Alpha, Samples, Space, to_pixels
from ebk_codec.scans.content import ScanFile
from ebk_codec.scans.formats import jpeg
from ebk_codec.scans.formats.decoded import Decoded
from ebk_codec.scans.formats.tiff_copy import copy_of
from ebk_codec.scans.problems import CONVERT_IT, BadScan, brief, damaged, decoder_warnings

# CMYK, alpha and three spare channels.
MAX_CHANNELS = 8
# By number, since tifffile has renamed them.
_GROUP_4 = 4
_FAX = {2, 3, _GROUP_4}
# Warnings about the coded data, not about tags.
_BAD_LINE = re.compile(r"at line (\d+) of (?:strip|tile) (\d+)")
_MISSING_DATA = re.compile("truncated (strip|tile)|not enough data", re.IGNORECASE)
_BAD_DATA = re.compile(r"corrupt|premature|discarding \d+ bytes|at line \d", re.IGNORECASE)
_SPACES: dict[int, Space] = {
    PHOTOMETRIC.MINISWHITE: "ink",
    PHOTOMETRIC.MINISBLACK: "grey",
    PHOTOMETRIC.PALETTE: "rgb",
    PHOTOMETRIC.RGB: "rgb",
    PHOTOMETRIC.YCBCR: "rgb",
    PHOTOMETRIC.CIELAB: "rgb",
    PHOTOMETRIC.SEPARATED: "cmyk",
}
_ALPHAS: dict[int, Alpha] = {EXTRASAMPLE.ASSOCALPHA: "premultiplied", EXTRASAMPLE.UNASSALPHA: "straight"}
_PHOTOMETRIC, _MAX_SAMPLE_VALUE, _ICC_PROFILE = 262, 281, 34675


def check_readable(page: TiffPage) -> None:
    if page.samplesperpixel > MAX_CHANNELS or page.imagedepth > 1 or page.photometric not in _SPACES:
        raise BadScan(f"ebk cannot read a TIFF with such channels; {CONVERT_IT} in grey or RGB")
    if page.tilewidth * page.tilelength > MAX_PAGE_PIXELS:
        raise damaged(f"it claims tiles of {page.tilewidth} x {page.tilelength} pixels")
    if page.compression not in _FAX and page.compression not in TIFF.DECOMPRESSORS:
        method = getattr(page.compression, "name", page.compression)
        raise BadScan(f"ebk cannot read TIFF compression {method}; save it with LZW, Deflate or none")


def page_profile(page: TiffPage) -> bytes | None:
    profile = page.tags.valueof(_ICC_PROFILE)
    return profile if isinstance(profile, bytes) else None


def decode_page(content: ScanFile, page: TiffPage) -> Decoded:
    with decoder_warnings() as warnings:
        pixels = page_pixels(content, page)
    for warning in warnings:
        if _MISSING_DATA.search(warning):
            raise damaged("parts of the image are missing")
        if _spoils_what_follows(page, warning):
            raise damaged(brief(warning))
    damage = next(map(brief, filter(_BAD_DATA.search, warnings)), None)
    return Decoded(pixels, page_profile(page), damage=damage or _jpeg_damage(content, page))


def _spoils_what_follows(page: TiffPage, warning: str) -> bool:
    """In Group 4 each line is told by the one above. Group 3 recovers, as a fax over a bad line must."""
    found = _BAD_LINE.search(warning)
    if not found or page.compression != _GROUP_4:
        return False
    rows = page.tilelength or min(page.rowsperstrip, page.imagelength - int(found[2]) * page.rowsperstrip)
    return bool(int(found[1]) < rows - 1)


def _jpeg_damage(content: ScanFile, page: TiffPage) -> str | None:
    if page.compression != COMPRESSION.JPEG:
        return None
    tables = (page.jpegtables or b"").removesuffix(b"\xff\xd9")
    parts = (content.part(*part) for part in zip(page.dataoffsets, page.databytecounts, strict=True))
    return next(filter(None, (jpeg.damage_in(tables + part) for part in parts)), None)


def page_pixels(content: ScanFile, page: TiffPage) -> Pixels:
    if _needs_conversion_by_libtiff(page):
        return to_pixels(_by_libtiff(content, page, as_rgb=True), alpha="none")
    if page.compression in _FAX or _is_plain_lzw(page):
        samples = _by_libtiff(content, page, as_rgb=False)
    else:
        samples = page.asarray(squeeze=False, maxworkers=1)[:, 0]
        samples = samples[0] if len(samples) == 1 else np.moveaxis(samples[..., 0], 0, -1)
    if page.photometric == PHOTOMETRIC.PALETTE:
        return to_pixels(_through_palette(np.atleast_3d(samples), page), alpha=_alpha(page))
    if page.photometric == PHOTOMETRIC.CIELAB and page.samplesperpixel >= 3:
        return _from_lab(samples)
    white = _white(page, samples)
    return to_pixels(samples, _space(page), white=white, alpha=_alpha(page), cmyk_profile=page_profile(page))


def _is_plain_lzw(page: TiffPage) -> bool:
    """The commonest master file, which libtiff decodes faster than tifffile does."""
    is_plain = page.bitspersample == 8 and page.planarconfig == PLANARCONFIG.CONTIG and not page.extrasamples
    return (
        is_plain
        and page.compression == COMPRESSION.LZW
        and page.photometric in (PHOTOMETRIC.MINISBLACK, PHOTOMETRIC.RGB)
    )


def _needs_conversion_by_libtiff(page: TiffPage) -> bool:
    if page.photometric == PHOTOMETRIC.YCBCR and page.samplesperpixel > 1:
        return page.compression != COMPRESSION.JPEG or page.planarconfig != PLANARCONFIG.CONTIG
    return page.compression == COMPRESSION.OJPEG


def _from_lab(samples: Samples) -> Pixels:
    """By Pillow: libtiff turns white yellow."""
    lab = (samples[..., :3] >> 8 * (samples.itemsize - 1)).astype(np.uint8)
    return np.asarray(Image.frombytes("LAB", (lab.shape[1], lab.shape[0]), lab.tobytes()).convert("RGB"))


def _space(page: TiffPage) -> Space | None:
    if _PHOTOMETRIC not in page.tags:
        return "ink" if page.bitspersample == 1 else None
    space = _SPACES[page.photometric]
    if page.samplesperpixel < 3:
        return "ink" if space in ("ink", "cmyk") else "grey"
    return space


def _alpha(page: TiffPage) -> Alpha:
    # An unspecified extra channel is something else, such as a film scanner's infrared.
    return _ALPHAS.get(page.extrasamples[0], "none") if page.extrasamples else "straight"


def _white(page: TiffPage, samples: Samples) -> int | None:
    bits = page.bitspersample
    if samples.dtype.kind != "u" or not isinstance(bits, int):
        return None
    if bits < 16:
        return int(2**bits - 1)
    # The tag may also hold the brightest sample of this one image.
    stated = int(np.max(page.tags.valueof(_MAX_SAMPLE_VALUE, 0)))
    return stated if stated in (2**10 - 1, 2**12 - 1, 2**14 - 1) and samples.max() <= stated else None


def _through_palette(samples: Samples, page: TiffPage) -> Pixels:
    if page.colormap is None:
        raise damaged("its palette is missing")
    # The entries should have 16 bits, but some programs write 8.
    palette = (page.colormap.T >> (8 if page.colormap.max() > 255 else 0)).astype(np.uint8)
    colours: Pixels = palette.take(samples[..., 0], axis=0, mode="clip")
    return colours if samples.shape[2] == 1 else np.dstack([colours, to_pixels(samples[..., 1])])


def _by_libtiff(content: ScanFile, page: TiffPage, *, as_rgb: bool) -> Samples:
    samples: Samples = imagecodecs.tiff_decode(copy_of(content, page), index=0, asrgb=as_rgb, verbose=True)
    return samples
