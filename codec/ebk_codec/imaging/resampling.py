"""Lays a scan on a page by back transformation: each pixel of the page is looked up on the scan, once."""

import cv2
import numpy as np

from ebk_codec.geometry import Box, Pixels, box_size, intersection, shifted, size_of, slices
from ebk_codec.imaging.arrays import as_pixels
from ebk_codec.imaging.polygons import pixel_matrix
from ebk_codec.mesh import Mesh, ScanMap

# In pixels, the side of the pieces in which a mesh is followed. OpenCV cannot look beyond 32,767.
TILE = 1024
# How far the filters reach.
REACH = 3


def laid_on_page(
    scan: Pixels, to_scan: ScanMap, box: Box, unit: int = 1, interpolation: int = cv2.INTER_LINEAR
) -> Pixels:
    """What the scan has at a box of the page, both in squares of `unit` pixels. Its edges are drawn out."""
    width, height = (side // unit for side in box_size(box))
    if isinstance(to_scan, Mesh):
        page = np.empty((height, width, *scan.shape[2:]), np.uint8)
        xs, ys = box[0] + (np.arange(width) + 0.5) * unit, box[1] + (np.arange(height) + 0.5) * unit
        for rows in (slice(top, top + TILE) for top in range(0, height, TILE)):
            for columns in (slice(left, left + TILE) for left in range(0, width, TILE)):
                x, y = (each / np.float32(unit) - np.float32(0.5) for each in to_scan.over(xs[columns], ys[rows]))
                left, top = (
                    np.clip((x.min() - REACH, y.min() - REACH), 0, np.subtract(size_of(scan), 1)).astype(int).tolist()
                )
                near = scan[top : max(top, int(y.max())) + REACH, left : max(left, int(x.max())) + REACH]
                page[rows, columns] = cv2.remap(near, x - left, y - top, interpolation, borderMode=cv2.BORDER_REPLICATE)
        return page
    a, b, c, d, e, f = to_scan
    c, f = (c + a * box[0] + b * box[1]) / unit, (f + d * box[0] + e * box[1]) / unit
    on_scan = shifted((0, 0, width, height), round(c), round(f))
    if (a, b, d, e, c, f) == (1, 0, 0, 1, *on_scan[:2]) and intersection(on_scan, (0, 0, *size_of(scan))) == on_scan:
        return scan[slices(on_scan)]
    flags, matrix = cv2.WARP_INVERSE_MAP | interpolation, pixel_matrix((a, b, c, d, e, f))
    return as_pixels(cv2.warpAffine(scan, matrix, (width, height), flags=flags, borderMode=cv2.BORDER_REPLICATE))
