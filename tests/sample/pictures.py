"""A picture of each of the five kinds, at any size."""

import math

import cv2
import numpy as np
from PIL import Image, ImageDraw

KINDS = ("bwp", "sgp", "cgp", "scp", "ccp")
OVERSAMPLING = 2
HORIZON = 0.6


def picture(kind, size, *, seed=0):
    """RGB pixels: a compass rose, a lighthouse in flat greys, misty hills, a chart in flat colours, a sunset."""
    draw = {"bwp": _compass, "sgp": _lighthouse, "cgp": _hills, "scp": _chart, "ccp": _sunset}[kind]
    pixels = np.asarray(draw(size, np.random.default_rng(seed))).clip(0, 255).astype(np.uint8)
    return pixels if pixels.ndim == 3 else cv2.cvtColor(pixels, cv2.COLOR_GRAY2RGB)


def clouds(size, rng, *, cells=4, stretch=1, octaves=6, roughness=0.5):
    """Fractal noise from about 0 to 1, its features `stretch` times as wide as high."""
    total = np.zeros((2, 2), np.float32)
    for octave in range(octaves):
        across = cells << octave
        grid = (across, max(2, round(across * stretch * size[1] / size[0])))
        detail = (rng.random(grid[::-1], np.float32) - 0.5) * roughness**octave
        total = cv2.resize(total, (2 * grid[0], 2 * grid[1]), interpolation=cv2.INTER_CUBIC)
        total += cv2.resize(detail, total.shape[::-1], interpolation=cv2.INTER_CUBIC)
    return cv2.resize(total, size, interpolation=cv2.INTER_CUBIC) * 0.7 + 0.5


def _grid(size):
    return np.linspace(0, 1, size[0], dtype=np.float32), np.linspace(0, 1, size[1], dtype=np.float32)[:, None]


def _skyline(width, rng, cells=4):
    return clouds((width, 1), rng, cells=cells, octaves=7)[0]


def _step(values, softness):
    return (values / softness + 0.5).clip(0, 1)


def _mix(under, over, share):
    return under + (np.float32(over) - under) * (share[..., None] if under.ndim == 3 else share)


def _sketch(size, background):
    image = Image.new("L", (size[0] * OVERSAMPLING, size[1] * OVERSAMPLING), background)
    return image, ImageDraw.Draw(image)


def _compass(size, rng):
    image, draw = _sketch(size, 255)
    radius = min(image.size) / 2 - 1
    pen = max(OVERSAMPLING, round(radius / 90))

    def at(turn, reach):
        angle = 2 * math.pi * turn
        return image.width / 2 + radius * reach * math.sin(angle), image.height / 2 - radius * reach * math.cos(angle)

    for reach in (0.84, 0.81, 0.73, 0.42):
        draw.circle(at(0, 0), radius * reach, outline=0, width=pen)
    for tick in range(64):
        draw.line([at(tick / 64, 0.73), at(tick / 64, 0.81)], 0, pen)
    for points, first, reach, waist in ((8, 1 / 16, 0.58, 0.2), (4, 1 / 8, 0.72, 0.17), (4, 0, 1.0, 0.19)):
        for turn in first + np.arange(points) / points:
            for side, shade in ((-1, 255), (1, 0)):
                corners = [at(0, 0), at(turn, reach), at(turn + side / (2 * points), waist)]
                draw.polygon(corners, shade)
                draw.line([*corners, corners[0]], 0, pen)
    draw.circle(at(0, 0), radius * 0.05, fill=255, outline=0, width=pen)
    return image.reduce(OVERSAMPLING)


def _tower(draw, x, foot, height, dark, light):
    def part(low, high, half_low, half_high, shade):
        corners = ((-half_low, low), (half_low, low), (half_high, high), (-half_high, high))
        draw.polygon([(x + dx * height, foot - dy * height) for dx, dy in corners], shade)

    for band in range(5):
        low, high = 0.15 * band, 0.15 * (band + 1)
        part(low, high, 0.12 - 0.07 * low, 0.12 - 0.07 * high, light if band % 2 else dark)
    part(0.75, 0.78, 0.08, 0.105, dark)
    part(0.78, 0.89, 0.06, 0.06, dark)
    part(0.80, 0.88, 0.045, 0.045, 255)
    part(0.89, 1.0, 0.08, 0, dark)


def _lighthouse(size, rng):
    dark, middle, pale, white = 40, 120, 190, 255
    image, draw = _sketch(size, pale)
    width, height = image.size
    x, lamp = 0.34 * width, 0.25 * height
    for edge in (0, width):
        spreading = 0.13 * height * abs(edge - x) / (width - x)
        draw.polygon([(x, lamp), (edge, lamp - spreading), (edge, lamp + spreading)], white)
    draw.rectangle((0, 0.7 * height, width, height), middle)
    for across, down in rng.random((46, 2)):
        left, top = across * width, (0.73 + 0.25 * down) * height
        draw.line([(left, top), (left + (0.03 + 0.06 * down) * width, top)], pale, max(2, height // 150))
    xs = np.linspace(0, 1, 60)
    rock = 0.76 + 2.6 * (xs - 0.34) ** 2 + 0.05 * _skyline(60, rng, 9) - 0.03
    draw.polygon([(0, 2 * height), *zip(xs * width, rock * height, strict=True), (width, 2 * height)], dark)
    _tower(draw, x, 0.8 * height, 0.655 * height, dark, white)
    for mast, keel, tall in ((0.8 * width, 0.75 * height, 0.2 * height), (0.66 * width, 0.71 * height, 0.1 * height)):
        for corners, shade in (
            (((0, 1), (0, 0.16), (0.42, 0.16)), white),
            (((-0.05, 0.85), (-0.05, 0.16), (-0.36, 0.16)), white),
            (((-0.45, 0.12), (0.48, 0.12), (0.36, 0), (-0.3, 0)), dark),
        ):
            draw.polygon([(mast + dx * tall, keel - dy * tall) for dx, dy in corners], shade)
    draw.rectangle((0, 0, width - 1, height - 1), outline=dark, width=max(2, height // 120))
    return image.reduce(OVERSAMPLING)


def _hills(size, rng):
    x, y = _grid(size)
    grey = 150 + 120 * y + 80 * (clouds(size, rng, stretch=4) - 0.5)
    sun = np.hypot((x - 0.7) * size[0] / size[1], y - 0.22)
    grey = _mix(grey, 250, np.maximum(0.7 * np.exp(-5 * sun), _step(0.05 - sun, 0.012)))
    rock, mist = clouds(size, rng, cells=9, roughness=0.75) - 0.5, clouds(size, rng, stretch=3)
    for ridge, shade in enumerate((165, 135, 100, 65, 28)):
        depth = y - (0.28 + 0.125 * ridge + 0.24 * _skyline(size[0], rng, 5 + ridge % 2) - 0.06)
        hill = _mix(shade + rock * (12 + 9 * ridge), 215 - 16 * ridge, (depth * (1.2 + 4 * mist)).clip(0, 1))
        grey = _mix(grey, hill, _step(depth, 1.5 / size[1]))
    return grey


def _chart(size, rng):
    deep, shallow, sand, land, ink, red = (
        (112, 164, 200), (186, 218, 230), (240, 214, 140), (132, 172, 112), (40, 50, 70), (196, 52, 44)
    )  # fmt: skip
    large = (size[0] * OVERSAMPLING, size[1] * OVERSAMPLING)
    x, y = _grid(large)
    channel = 0.5 + 0.17 * np.sin(7 * x + 0.6)
    ground = np.abs(y - channel) * (2.3 - 1.7 * x) + 0.5 * (clouds(large, rng, cells=6, roughness=0.55) - 0.5)
    zones = np.digitize(ground, (0.17, 0.29, 0.39)).astype(np.uint8)
    pen = max(OVERSAMPLING, large[1] // 220)
    zones[cv2.morphologyEx((zones == 3).view(np.uint8), cv2.MORPH_GRADIENT, np.ones((pen, pen), np.uint8)) > 0] = 4
    image = Image.fromarray(np.uint8([deep, shallow, sand, land, ink])[zones])
    draw = ImageDraw.Draw(image)
    course = list(zip((x * large[0]).tolist(), (channel * large[1]).tolist(), strict=True))
    dash = max(2, large[0] // 60)
    for start in range(dash, large[0] - dash, 2 * dash):
        draw.line([course[start], course[start + dash]], red, 2 * pen)
    for count, (across, down) in enumerate(course[5 * dash :: 8 * dash]):
        draw.circle((across, down + (-1) ** count * 0.08 * large[1]), 4 * pen, fill=ink if count % 2 else red)
    draw.rectangle((0, 0, large[0] - 1, large[1] - 1), outline=ink, width=2 * pen)
    return image.reduce(OVERSAMPLING)


def _sunset(size, rng):
    x, y = _grid(size)
    stops = (0, 0.22, 0.4, 0.52, HORIZON)
    tints = ((38, 62, 122), (104, 110, 168), (226, 142, 132), (252, 180, 104), (255, 214, 130))
    sky = np.dstack([np.interp(y, stops, channel).astype(np.float32) for channel in zip(*tints, strict=True)])
    sun = np.hypot((x - 0.66) * size[0] / size[1], y - 0.53)
    scene = _mix(sky, (255, 236, 170), 0.9 * np.exp(-9 * sun))
    cloud = clouds(size, rng, cells=3, stretch=5, octaves=7, roughness=0.6)
    scene = _mix(scene, (255, 186, 150), _step(cloud - 0.6, 0.25) * (0.3 + y))
    scene = _mix(scene, (92, 72, 118), 0.75 * _step(cloud - 0.78, 0.25))
    scene = _mix(scene, (255, 250, 222), _step(0.032 - sun, 0.008))
    scene = _mix(scene, (134, 96, 130), _step(y - HORIZON + 0.09 * _skyline(size[0], rng) * (1.1 - x), 1.5 / size[1]))
    shore = round(HORIZON * size[1])
    scene[shore:] = _sea(scene[:shore], (size[0], size[1] - shore), rng)
    crest = 0.6 + 1.5 * np.maximum(0, x - 0.24) ** 1.25 + 0.07 * (_skyline(size[0], rng, 8) - 0.5)
    cliff = np.float32((50, 46, 58)) * (0.35 + clouds(size, rng, cells=10, roughness=0.75))[..., None]
    tower, draw = _sketch(size, 0)
    _tower(draw, 0.17 * tower.width, 0.63 * tower.height, min(0.27 * tower.height, 0.5 * tower.width), 80, 160)
    shades = np.asarray(tower)
    paint = np.zeros((256, 4), np.uint8)
    paint[[80, 160, 255]] = (96, 40, 50, 255), (214, 176, 168, 255), (255, 240, 170, 255)
    painted = cv2.resize(paint[shades], size, interpolation=cv2.INTER_AREA)
    scene = scene * (1 - painted[..., 3:] / np.float32(255)) + painted[..., :3]
    return _mix(scene, cliff, _step(y - crest, 1.5 / size[1]))


def _sea(sky, size, rng):
    x, y = _grid(size)
    ripples = clouds(size, rng, cells=14, stretch=9, octaves=4, roughness=0.8)
    mirrored = cv2.blur(cv2.resize(sky[::-1], size), (max(1, size[0] // 12), max(1, size[1] // 5)))
    sea = _mix(mirrored, (24, 52, 92), (0.2 + 0.45 * y + 0.7 * (0.5 - ripples)).clip(0, 1))
    path = np.exp(-(((x - 0.66) / (0.04 + 0.13 * y)) ** 2))
    return _mix(sea, (255, 226, 150), path * _step(ripples - 0.42 - 0.25 * y, 0.3))


def screened(grey, period, degrees=45):
    y, x = np.indices(grey.shape) * (2 * np.pi / period)
    cos, sin = np.cos(np.radians(degrees)), np.sin(np.radians(degrees))
    screen = 127.5 + 63.75 * (np.cos(x * cos + y * sin) + np.cos(y * cos - x * sin))
    return cv2.GaussianBlur(np.where(grey > screen, 255, 0).astype(np.uint8), (0, 0), 0.7)
