import re

import numpy as np
import pytest
from PySide6.QtCore import QPointF, QRectF, Qt
from PySide6.QtGui import QColor, QImage, QPainter
from PySide6.QtPrintSupport import QPrintDialog
from PySide6.QtTest import QTest

from eegreview.cli.main import main
from eegreview.gui.drawing.display_options import DisplayOptions
from eegreview.gui.drawing.headmap import draw_head
from eegreview.gui.drawing.picture import draw_page
from eegreview.gui.widgets.theme import DARK, LIGHT, apply_theme
from eegreview.recording.opening import open_recording
from eegreview.review.events import Event
from eegreview.review.review import Review
from eegreview.signals.derivation import ELECTRODES, LONGITUDINAL
from eegreview.signals.page.filters import Filters
from eegreview.simulation.demo import write_simulated
from tests.gui.viewer.reader import like, pixels
from tests.signals.traces import RATE_HZ, recording_of, scalp_noise, sine


def drawn(draw, size=(1200, 800)):
    image = QImage(*size, QImage.Format.Format_RGB32)
    image.fill("white")
    with QPainter(image) as painter:
        draw(painter, QRectF(image.rect()))
    return pixels(image)


def test_the_spectrum_follows_the_selection(read):
    signals = scalp_noise(20, 1.0)
    signals["T7"] += np.concatenate([sine(10, 40, 5), sine(3, 40, 15)])
    reader = read(recording_of(signals))
    reader.press("F")
    panel = reader.viewer.tools.panels["Spectrum"]
    reader.wait(lambda: not isinstance(panel.result, str))
    assert [line.name for line in panel.result.lines] == ["Left (8)", "Right (8)", "Other (2)"]
    for start_s, hz in ((1, 10), (6, 3)):
        before = panel.result
        reader.drag(reader.at(start_s, "Fp1-F7"), reader.at(start_s + 3, "T7-P7"))
        reader.wait(lambda before=before: panel.result is not before)
        assert [line.name for line in panel.result.lines] == ["Fp1-F7", "F7-T7", "T7-P7"]
        assert panel.result.lines[1].spectrum.peak_hz(0.5, 30) == hz
    assert like(reader.picture(panel), LIGHT.series[1], 20).any()


def test_the_spectrum_zooms_reads_out_and_follows_the_theme(read):
    reader = read(recording_of({"C3": sine(10, 40, 30) + sine(45, 100, 30)}))
    reader.press("F")
    panel = reader.viewer.tools.panels["Spectrum"]
    reader.wait(lambda: not isinstance(panel.result, str))
    plot = panel.plot
    place = plot.mapFromScene(plot.box.mapViewToScene(QPointF(10, 0)))
    QTest.mouseMove(plot.viewport(), place)
    hz, level_db = map(float, re.fullmatch(r"(.+) Hz\nC3: (.+) dB", plot.reading.toPlainText()).groups())
    assert (hz, level_db) == pytest.approx((10, 10 * np.log10(800 / 0.75)), abs=0.7)
    assert panel.table.rows[1][:2] == ["C3", "10.0 Hz"]
    reader.wheel(plot.viewport(), place, -600)
    before = panel.result
    reader.press("PgDown")
    reader.wait(lambda: panel.result is not before)
    assert plot.zoomed and panel.table.rows[1][1] == "45.0 Hz"
    QTest.mouseDClick(plot.viewport(), Qt.MouseButton.LeftButton, pos=place)
    assert plot.box.viewRange()[0] == [0, 30]
    apply_theme("dark")
    picture = reader.picture(plot)
    assert like(picture, DARK.paper, 0).mean() > 0.7 and like(picture, DARK.series[0], 50).any()


def test_the_voltage_map_follows_the_cursor(read):
    signals = scalp_noise(20, 0.1)
    signals["F8"][3 * RATE_HZ - 10 : 3 * RATE_HZ + 10] -= 100
    reader = read(recording_of(signals))
    reader.click(reader.at(3))
    reader.press("Shift+Right", "V")
    panel = reader.viewer.tools.panels["Voltage map"]
    reader.wait(lambda: not isinstance(panel.result, str))
    assert min(panel.result.voltages_uv, key=panel.result.voltages_uv.get) == "F8"
    assert panel.result.when.startswith("23:59:33.00")
    assert reader.viewer.commands.actions["Voltage map at the cursor"].isChecked()
    assert like(reader.picture(panel), "#134a94", 25).sum() > 200
    panel.parentWidget().close()
    assert not reader.viewer.commands.actions["Voltage map at the cursor"].isChecked()


def test_the_map_of_a_bipolar_file_says_why_there_is_none(read):
    reader = read(recording_of(scalp_noise(12, labels=map("-".join, LONGITUDINAL))))
    reader.press("V")
    reader.wait(lambda: "bipolar" in reader.viewer.tools.panels["Voltage map"].result)


def test_a_right_frontal_negativity_is_blue_at_the_top_right(qapp):
    values = dict.fromkeys(ELECTRODES, 0.0) | {"F8": -50.0}
    picture = drawn(lambda painter, rect: draw_head(painter, rect, values, 50, QColor("black")), (300, 300))
    rows, columns = np.nonzero(picture[..., 2] - picture[..., 0] > 80)
    assert rows.max() < 150 < columns.min()


@pytest.mark.parametrize("px_per_mm", [4, 12])
def test_a_printed_page_is_at_true_scale(qapp, px_per_mm):
    recording, options = recording_of({"C4": sine(2, 70, 20)}), DisplayOptions(filters=Filters(0, 0))
    picture = drawn(
        lambda painter, rect: draw_page(painter, rect, recording, 5, options, px_per_mm=px_per_mm)
    )
    rows = np.flatnonzero((picture[..., 0] - picture[..., 2] > 40).any(axis=1))
    assert np.ptp(rows) == pytest.approx(20 * px_per_mm, abs=3)


def test_a_page_is_saved_and_printed_from_the_window(reader, tmp_path, monkeypatch):
    def to_a_file(dialog):
        dialog.printer().setOutputFileName(str(tmp_path / "printed.pdf"))
        return True

    reader.viewer.set_events([Event("one", 2, 5)])
    reader.viewer.tools.save_page_as(tmp_path / "page.png")
    assert like(pixels(QImage(str(tmp_path / "page.png"))), LIGHT.accepted, 0).sum() > 1000
    monkeypatch.setattr(QPrintDialog, "exec", to_a_file)
    reader.viewer.tools.print_page()
    assert (tmp_path / "printed.pdf").stat().st_size > 100_000


@pytest.fixture
def path(tmp_path, qapp):
    write_simulated(tmp_path / "night.edf", 30)
    return tmp_path / "night.edf"


def test_a_snapshot_shows_the_review_and_writes_nothing_else(path, tmp_path):
    def accepted_pixels():
        assert main(["snapshot", str(path), "--at", "10", "--to", str(tmp_path / "page.png")]) == 0
        return like(pixels(QImage(str(tmp_path / "page.png"))), LIGHT.accepted, 0).sum()

    assert accepted_pixels() == 0
    assert {file.name for file in tmp_path.iterdir()} == {"night.edf", "page.png"}
    with open_recording(path) as recording:
        Review.open(recording).add([Event("", 12, 3)], "mark")
    assert accepted_pixels() > 1000


@pytest.mark.parametrize(
    ("words", "cause"),
    [
        (["--at", "30"], "night.edf: it ends at 30 s"),
        (["--at", "0", "--montage", "neigh"], "night.edf: Neighbouring contacts cannot be shown"),
        (["--at", "0", "--montage", "absent.json"], "absent.json: "),
    ],
)
def test_a_snapshot_that_cannot_be_made_says_why(path, tmp_path, capsys, words, cause):
    assert main(["snapshot", str(path), "--to", str(tmp_path / "page.png"), *words]) == 1
    assert cause in capsys.readouterr().err
    assert not (tmp_path / "page.png").exists()


@pytest.mark.parametrize(
    "words", [["--at", "nan"], ["--to", "page.edf"], ["--page", "0"], ["--montage", "l"]]
)
def test_wrong_usage_of_snapshot(words):
    with pytest.raises(SystemExit, match="2"):
        main(["snapshot", "night.edf", "--at", "0", "--to", "page.png", *words])
