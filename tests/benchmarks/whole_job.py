"""The run with no flags, clean-up and OCR included, beside OCRmyPDF and plain tesseract on the same pages."""

import argparse
import re
import shutil
import statistics
import tempfile
from pathlib import Path

import pikepdf
from PIL import Image

from ebk_codec import Book
from tests.benchmarks.scoring import EBK, NOTHING, cost_of, print_table, transcription, word_counts

Image.MAX_IMAGE_PIXELS = None
# The commands take turns, since a shared machine's speed drifts.
ROUNDS = 3


def as_pdf(scans, dpis, path):
    """OCRmyPDF reads only PDF. JPEG files go in as they are, and making it is not charged to anyone."""
    with pikepdf.new() as pdf:
        for scan, dpi in zip(scans, dpis, strict=True):
            image = Image.open(scan)
            width, height = (side * 72 / dpi for side in image.size)
            is_jpeg = image.format == "JPEG" and image.mode in ("L", "RGB")
            image = image if image.mode in ("1", "L", "RGB") else image.convert("RGB")
            picture = pdf.make_stream(
                scan.read_bytes() if is_jpeg else image.tobytes(),
                Subtype=pikepdf.Name.Image,
                Width=image.width,
                Height=image.height,
                BitsPerComponent=1 if image.mode == "1" else 8,
                ColorSpace=pikepdf.Name.DeviceRGB if image.mode == "RGB" else pikepdf.Name.DeviceGray,
                **({"Filter": pikepdf.Name.DCTDecode} if is_jpeg else {}),
            )
            page = pdf.add_blank_page(page_size=(width, height))
            page.Resources = pikepdf.Dictionary(XObject=pikepdf.Dictionary(Scan=picture))
            page.Contents = pdf.make_stream(f"{width:.3f} 0 0 {height:.3f} 0 0 cm /Scan Do".encode())
        pdf.save(path)
    return path


def true_words_in(texts, scans):
    truths = [transcription(scan) for scan in scans]
    if None in truths or len(texts) != len(scans):
        return ""
    found = sum((word_counts(text) & truth).total() for text, truth in zip(texts, truths, strict=True))
    return f"{found:,} of {sum(truth.total() for truth in truths):,}"


def ours(scans, work, lang, jobs):
    # Transcriptions beside the scans would spare us the OCR.
    flags = "--lang", lang, "--force-ocr", "--jobs", jobs, "--force"
    return cost_of([*EBK, "encode", *scans, "-o", work / f"{jobs}.ebk", *flags])


def plain_tesseract(scans, work, lang):
    return sum((cost_of(["tesseract", scan, work / scan.stem, "-l", lang]) for scan in scans), NOTHING)


def spread(ratios):
    least, middle, most = sorted(ratios)[:: ROUNDS // 2]
    return f"{middle:.2f} ({least:.2f} to {most:.2f})"


def print_whole_job(scans, work, lang):
    rounds = [
        (ours(scans, work, lang, 2), ours(scans, work, lang, 1), plain_tesseract(scans, work, lang))
        for _ in range(ROUNDS)
    ]
    twos, ones, plains = zip(*rounds, strict=True)
    with Book.open(work / "1.ebk") as book:
        dpis = {page.source.file: page.dpi for page in book}
        results = {"`ebk encode`": (ones, [page.text for page in book])}
    results["`tesseract`"] = plains, [(work / f"{scan.stem}.txt").read_text("utf-8") for scan in scans]
    if shutil.which("ocrmypdf"):
        pdf = as_pdf(scans, [dpis[scan.name] for scan in scans], work / "scans.pdf")
        flags = "--deskew", "--rotate-pages", "--output-type", "pdf", "-l", lang, "-j", 1, "--sidecar", work / "text"
        # It takes too long to be repeated.
        costs = [cost_of(["ocrmypdf", *flags, pdf, work / "read.pdf"])] * ROUNDS
        results["`ocrmypdf --deskew --rotate-pages`"] = costs, re.split("\f", (work / "text").read_text("utf-8"))
    rows = [
        [
            name,
            f"{statistics.median(cost.cpu for cost in costs) / len(scans):.2f}",
            spread(one.cpu / cost.cpu for one, cost in zip(ones, costs, strict=True)),
            true_words_in(texts, scans),
        ]
        for name, (costs, texts) in results.items()
    ]
    print_table(["The whole job", "CPU s a page", "Ours over theirs", "True words"], rows)
    gain = spread(one.wall / two.wall for one, two in zip(ones, twos, strict=True))
    same = "the same" if (work / "2.ebk").read_bytes() == (work / "1.ebk").read_bytes() else "OTHER"
    print(f"Two jobs against one: {gain} times as fast, with {same} bytes")


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path, help="one image for each page")
    parser.add_argument("--lang", default="eng")
    arguments = parser.parse_args()
    with tempfile.TemporaryDirectory() as work:
        print_whole_job(sorted(arguments.folder.iterdir()), Path(work), arguments.lang)


if __name__ == "__main__":
    main()
