"""Us and our peers on the same pages in one run: bytes, quality, time and memory. `make bench FOLDER=...` runs this."""

import argparse
import tempfile
from dataclasses import dataclass
from pathlib import Path

from PIL import Image

from ebk_codec import Book
from ebk_codec.scans.finding import find_scans
from ebk_codec.scans.reading import read_scan
from tests.benchmarks.contenders import Avif, Djvu, Ebk, Jbig, Minidjvu, MrcPdf, OurLayersAsDjvu, Scans
from tests.benchmarks.scoring import Cost, print_table, psnr, scored_indices, words_read
from tests.benchmarks.whole_job import print_whole_job
from tests.sample import write_book

CURVE_QUALITIES = (15, 75)
LAYERED = "DjVu of our layers"
# Keeping the scans' geometry lets pages be compared, while edge pixels may still be chosen.
IN_PLACE = "--split", "no", "--no-deskew", "--no-crop", "--no-enhance"


@dataclass
class Result:
    name: str
    bytes_a_page: int
    psnr: float
    words: float | None
    encoding: Cost | None
    decoding: Cost


def gathered(folder, work):
    sources = find_scans([folder])
    if any(source.index or source.member or source.path.lower().endswith(".pdf") for source in sources):
        raise SystemExit(f"{folder}: the peers need one image file for each page")
    bilevel = all(read_scan(source).bilevel for source in sources)
    plain = [work / f"{number:05}.{'pbm' if bilevel else 'ppm'}" for number in range(len(sources))]
    for source, path in zip(sources, plain, strict=True):
        Image.open(source.path).convert("1" if bilevel else "RGB").save(path)
    return Scans([Path(source.path) for source in sources], plain, bilevel, dpi=300)


def contenders(scans, work, curve):
    standard = Ebk("ebk standard", scans, work, "--as-scanned")
    yield standard
    with Book.open(standard.files[0]) as book:
        scans.dpi = book[len(book) // 2].dpi
    yield Ebk("ebk compact", scans, work, "--as-scanned", "--profile", "compact")
    if scans.bilevel:
        yield Ebk("ebk compact, edges chosen", scans, work, *IN_PLACE, "--profile", "compact")
        yield Jbig("pbmtojbg", scans, work)
        yield Djvu("cjb2", scans, work, "cjb2")
        yield Minidjvu("minidjvu", scans, work)
        return
    for profile in ("standard", "compact"):
        for quality in CURVE_QUALITIES if curve else ():
            yield Ebk(
                f"ebk {profile} {quality}", scans, work, "--as-scanned", "--profile", profile, "--quality", quality
            )
    yield MrcPdf("archive-pdf-tools", scans, work)
    yield Djvu("c44", scans, work, "c44", "-slice", "74")
    yield Avif("AVIF", scans, work, 10)
    yield OurLayersAsDjvu(LAYERED, scans, work, standard)


def measured(contender, lang):
    encoding, decoding = contender.encode(), min((contender.decode() for _ in range(2)), key=lambda cost: cost.cpu)
    paths = contender.scans.paths
    scans, pages = zip(*((paths[i], contender.page(i)) for i in scored_indices(len(paths))), strict=True)
    words = words_read(scans, pages, lang) if lang else None
    return Result(contender.name, contender.size // len(paths), psnr(scans, pages), words, encoding, decoding)


def row(result, pages):
    costs = [
        cell
        for cost in (result.encoding, result.decoding)
        for cell in ((f"{1000 * cost.cpu / pages:,.0f}", f"{cost.megabytes:.0f}") if cost else ("", ""))
    ]
    quality = "exact" if result.psnr == float("inf") else f"{result.psnr:.2f}"
    return [
        result.name,
        f"{result.bytes_a_page:,}",
        quality,
        "" if result.words is None else f"{result.words:.3f}",
        *costs,
    ]


def print_ratios(results, scans):
    standard, compact = results["ebk standard"], results["ebk compact"]
    encoder, decoder = ("minidjvu", "minidjvu") if scans.bilevel else ("archive-pdf-tools", LAYERED)
    print(f"Encoding, standard to {encoder}: {standard.encoding.cpu / results[encoder].encoding.cpu:.2f}")
    print(f"Encoding, compact to standard: {compact.encoding.cpu / standard.encoding.cpu:.2f}")
    for ours in (standard, compact):
        print(f"Decoding, {ours.name} to ddjvu: {ours.decoding.cpu / results[decoder].decoding.cpu:.2f}")


def plot(results, title, path):
    from matplotlib.figure import Figure
    from matplotlib.ticker import LogLocator, NullFormatter, ScalarFormatter

    figure = Figure(figsize=(6.4, 4), dpi=110, layout="constrained")
    axes = figure.subplots()
    finite = [result.psnr for result in results.values() if result.psnr < float("inf")]
    exact = max(finite, default=40) + 5
    series = {}
    for result in results.values():
        point = result.bytes_a_page / 1000, min(result.psnr, exact)
        series.setdefault(result.name.rstrip(" 0123456789") if " " in result.name else result.name, []).append(point)
    for name, points in series.items():
        axes.plot(*zip(*sorted(points), strict=True), marker="o" if name.startswith("ebk") else "s", label=name)
    if len(finite) < len(results):
        axes.axhline(exact, color="grey", linestyle=":", label="exact")
    axes.set(xscale="log", xlabel="KB a page", ylabel="PSNR, dB", title=title)
    axes.xaxis.set(
        major_locator=LogLocator(subs=(1, 2, 3, 5, 7)),
        major_formatter=ScalarFormatter(),
        minor_formatter=NullFormatter(),
    )
    axes.grid(alpha=0.3)
    axes.legend(fontsize="small")
    path.parent.mkdir(parents=True, exist_ok=True)
    figure.savefig(path)


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", nargs="?", type=Path, help="one image for each page; default: the sample book")
    parser.add_argument(
        "--lang", default="eng", help="tesseract's language for the words and the whole job; '' for neither"
    )
    parser.add_argument("--plot", type=Path, default=Path("build/bench.png"))
    parser.add_argument("--no-curve", action="store_true", help="only the default quality")
    arguments = parser.parse_args()
    with tempfile.TemporaryDirectory() as temporary:
        work = Path(temporary)
        folder = arguments.folder or work / "sample"
        if not arguments.folder:
            write_book(folder)
        scans = gathered(folder, work)
        results = {c.name: measured(c, arguments.lang) for c in contenders(scans, work, not arguments.no_curve)}
        heads = [folder.name, "Bytes a page", "PSNR", "Words", "Encode ms", "MB", "Decode ms", "MB"]
        print_table(heads, [row(result, len(scans.paths)) for result in results.values()])
        print_ratios(results, scans)
        if arguments.lang:
            print_whole_job(scans.paths, work, arguments.lang)
    plot(results, folder.name, arguments.plot)
    print(f"Times are CPU time a page, start-up included. The plot is {arguments.plot}")


if __name__ == "__main__":
    main()
