"""What the benchmarks share: where the real scans are, how a decoded page is scored, and what a command costs."""

import os
import re
import subprocess
import sys
import tempfile
import time
from collections import Counter
from dataclasses import dataclass
from functools import cache
from itertools import chain
from pathlib import Path

import numpy as np
import pytesseract
from PIL import Image

CORPUS = Path(__file__).resolve().parents[3] / "shared" / "corpus"
EBK = [sys.executable, "-m", "ebk_codec"]
SCORED_PAGES = 4

os.environ["OMP_THREAD_LIMIT"] = "1"


@dataclass(frozen=True)
class Cost:
    cpu: float
    wall: float
    megabytes: float

    def __add__(self, other):
        return Cost(self.cpu + other.cpu, self.wall + other.wall, max(self.megabytes, other.megabytes))


NOTHING = Cost(0, 0, 0)


def cost_of(command, **keywords):
    """Runs it under GNU time, since a child of this large process would start with our peak memory as its own."""
    with tempfile.NamedTemporaryFile("r") as peak:
        before, started = os.times(), time.perf_counter()
        timed = ["/usr/bin/time", "-f", "%M", "-o", peak.name, *map(str, command)]
        done = subprocess.run(timed, stdout=subprocess.DEVNULL, stderr=subprocess.PIPE, text=True, **keywords)
        wall, after = time.perf_counter() - started, os.times()
        if done.returncode:
            sys.exit(f"{command[0]} failed: {done.stderr[-2000:]}")
        cpu = after.children_user + after.children_system - before.children_user - before.children_system
        return Cost(cpu, wall, int(peak.read()) / 1024)


def scored_indices(count):
    """The middle page of each quarter of a book, moved on by one where needed to take rectos and versos in turn."""
    middles = [count * (2 * quarter + 1) // (2 * SCORED_PAGES) for quarter in range(SCORED_PAGES)]
    return [min(count - 1, index + (index - quarter) % 2) for quarter, index in enumerate(middles)]


def psnr(scans, pages):
    """Over RGB, from the mean of the pages' squared errors."""
    errors = [
        np.square(np.asarray(page.convert("RGB"), np.float32) - np.asarray(Image.open(scan).convert("RGB"))).mean()
        for scan, page in zip(scans, pages, strict=True)
    ]
    return 10 * np.log10(255**2 / np.mean(errors)) if any(errors) else float("inf")


def word_counts(text):
    return Counter(re.findall(r"\w\w+", text.lower().replace("ſ", "s")))


def read_page(page, lang):
    # A bare copy, so that no resolution tag gives one side a hint.
    plain = Image.fromarray(np.asarray(page.convert("L")))
    plain.format = "PPM"
    return word_counts(pytesseract.image_to_string(plain, lang))


def transcription(scan):
    truth = scan.parent.with_name(f"{scan.parent.name}.truth") / f"{scan.stem}.txt"
    return word_counts(truth.read_text("utf-8")) if truth.exists() else None


@cache
def true_words(scan, lang):
    """The transcription where there is one, else what tesseract reads on the scan."""
    return read_page(Image.open(scan), lang) if (truth := transcription(scan)) is None else truth


def words_read(scans, pages, lang):
    """The share of the true words that tesseract reads on the pages."""
    found = sum(
        (true_words(scan, lang) & read_page(page, lang)).total() for scan, page in zip(scans, pages, strict=True)
    )
    return found / max(1, sum(true_words(scan, lang).total() for scan in scans))


def print_table(heads, rows):
    """In Markdown, as the manual quotes it."""
    for row in chain([heads, ["---", *["--:"] * (len(heads) - 1)]], rows):
        print("| " + " | ".join(map(str, row)) + " |", flush=True)
    print()
