import logging
import re

import pytest

from ebk_codec import encode
from ebk_codec.cli import main
from ebk_codec.encoder import drafting
from tests.codec.rectify.sheets import canvas, full_page
from tests.encoding import log_without_times, save_scans, small_scans
from tests.sample import prose, scanned, spread


def run(scans, *flags):
    return main(["encode", str(scans), "-o", str(scans.parent / "book.ebk"), "--no-ocr", "--force", *flags])


def facts_of(log, subject):
    blocks = re.findall(rf"^{re.escape(subject)}:\n((?:    .*\n)+)", log, re.MULTILINE)
    return dict(line.strip().split(": ", 1) for line in "".join(blocks).splitlines()[::-1])


def test_verbose_says_what_was_measured_and_decided_under_each_scan(tmp_path, capsys):
    pictured = canvas()
    pictured.picture("ccp", height=120)
    pictured.text(prose(200))
    double = scanned(spread(full_page(), full_page(seed=1)), gutter=0.5, border=15)
    assert run(save_scans(tmp_path / "scans", [scanned(pictured.page(), skew=2), double]), "--verbose") == 0
    out, log = capsys.readouterr()
    assert "type size" not in out

    first = facts_of(log, "p1.png")
    assert float(first["type size"].split()[0]) == pytest.approx(9 * 150 / 72, rel=0.15)
    assert "no tag" in first["resolution"]
    assert first["split"].startswith("no")
    assert float(first["skew"].split()[0]) == pytest.approx(2, abs=0.2)
    assert first["skew"].endswith("undone")
    assert len(re.findall(r"\(-?\d+, -?\d+\)", first["frame"])) == 4
    assert first["kind"] == "text, whitened"
    assert re.match(r"complex colour picture at .*, jpeg of", first["picture"])
    assert first["shades"] == "4"
    assert re.search(r"ink \(jbig\) [\d,]+.*pictures \(jpeg\) [\d,]+", first["bytes"])
    assert all(f"{step} " in first["time"] for step in ("survey", "clean-up", "analysis", "layout", "layers"))
    assert all(facts_of(log, f"p2.png, {half} half")["split"].startswith("yes") for half in ("left", "right"))


def test_the_log_is_the_same_for_any_number_of_jobs(tmp_path, capsys):
    scans, logs = small_scans(tmp_path / "scans", 4, dpi=120), []
    for jobs in "13":
        assert run(scans, "--verbose", "--jobs", jobs) == 0
        logs.append(log_without_times(capsys.readouterr().err))
    assert logs[0] == logs[1]
    assert logs[0].count("type size") == 4


def test_a_program_hears_nothing_unless_it_listens(tmp_path, capfd, caplog):
    scans = small_scans(tmp_path / "scans", 1)
    encode(scans, tmp_path / "silent.ebk", ocr=False)
    assert capfd.readouterr() == ("", "")
    assert not caplog.records
    with caplog.at_level(logging.INFO, logger="ebk_codec"):
        encode(scans, tmp_path / "heard.ebk", ocr=False)
    assert "p1.png:\n    type size" in caplog.text
    assert capfd.readouterr() == ("", "")


def test_a_name_cannot_drive_the_terminal(tmp_path, capsys):
    scans = small_scans(tmp_path / "scans", 1)
    (scans / "p1.png").rename(scans / "%s\x1b[2J\n.png")
    assert run(scans, "--verbose") == 0
    log = capsys.readouterr().err
    assert "type size" in log
    assert "\x1b" not in log
    assert "\n.png" not in log


@pytest.mark.parametrize("verbose", [False, True])
def test_a_fault_names_the_scan_and_the_step(tmp_path, capsys, monkeypatch, verbose):
    def faulty_layout(*arguments, **keywords):
        raise ZeroDivisionError("no marks")

    monkeypatch.setattr(drafting, "analyse_layout", faulty_layout)
    assert run(small_scans(tmp_path / "scans", 1), *["--verbose"] * verbose) == 1
    lines = capsys.readouterr().err.splitlines()
    assert re.search(r"p1\.png: a fault in ebk itself during layout .*no marks", lines[-1])
    assert any("in faulty_layout" in line for line in lines) == verbose
    assert (len(lines) > 1) == verbose
    assert not (tmp_path / "book.ebk").exists()
