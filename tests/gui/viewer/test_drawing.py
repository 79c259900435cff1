from dataclasses import replace
from itertools import product

import numpy as np
import pytest
from PySide6.QtCore import QPointF

from eegreview.detectors.cascade.declaration import ARTIFACT_REASONS, ONE_ELECTRODE
from eegreview.detectors.declaration import GatedScores
from eegreview.gui.drawing import frame, traces
from eegreview.gui.drawing.scales import Scaler
from eegreview.gui.preferences import Preferences
from eegreview.gui.viewer.ruler import RulerDialog, px_per_mm
from eegreview.gui.widgets.theme import DARK, LIGHT, apply_theme
from eegreview.recording.labels import make_channel
from eegreview.recording.memory import ArrayRecording
from eegreview.recording.opening import open_recording
from eegreview.review.events import Event, EventKind, Status
from eegreview.signals import trends
from eegreview.signals.derivation import ELECTRODES
from eegreview.timeline.spans import runs_of
from tests.gui.viewer.reader import like, pixels
from tests.signals.traces import RATE_HZ, recording_of, scalp_noise, sine


def calibrate(reader, scale):
    dialog = RulerDialog(reader.viewer, reader.viewer.display.preferences)
    dialog.slider.setValue(round(200 * scale))
    dialog.accept()
    reader.viewer.display.changed.emit()


def pulse(seconds, start_s, stop_s, height_uv):
    samples = np.zeros(seconds * RATE_HZ)
    samples[round(start_s * RATE_HZ) : round(stop_s * RATE_HZ)] = height_uv
    return samples


@pytest.mark.parametrize("scale", [1, 1.5, 2])
def test_minus_70_microvolts_for_a_second_is_10_mm_up_and_30_mm_long(read, scale):
    reader = read(recording := recording_of({"C3": pulse(20, 2, 3, -70)}))
    calibrate(reader, 5)
    reader.viewer.display.change_filters(low_cut_hz=0, high_cut_hz=0)
    reader.viewer.display.change(mm_per_s=30)
    request = replace(reader.page_widget.request(), scale=scale)
    image = frame.render(request, frame.read_rows(recording, request, Scaler(recording)))
    ink = pixels(image)[..., 0] < 170
    rows = np.flatnonzero(ink.any(axis=1))
    baseline = (request.geometry.baselines[0] - request.geometry.top) * scale
    assert (baseline - rows[0], rows[-1] - baseline) == pytest.approx((10 * 5 * scale, 0), abs=1.6)
    assert np.ptp(np.flatnonzero(ink[rows[0] + 5])) == pytest.approx(30 * 5 * scale, abs=2.5)


def test_a_calibration_holds_when_the_display_s_scaling_changes(reader, monkeypatch):
    calibrate(reader, 6)
    monkeypatch.setattr(reader.page_widget, "devicePixelRatioF", lambda: 2.0)
    assert px_per_mm(reader.page_widget, Preferences()) == 3


def test_one_sample_shows_at_full_height_on_a_five_minute_page(read):
    reader = read(recording_of({"C4": pulse(300, 123, 123 + 1 / RATE_HZ, -140)}))
    reader.viewer.display.change_filters(low_cut_hz=0, high_cut_hz=0)
    reader.viewer.display.change(page_s=300)
    reader.settle()
    rows = np.flatnonzero((reader.patch(reader.geometry, 122, 124)[..., 2] < 170).any(axis=1))
    assert np.ptp(rows) == pytest.approx(20 * reader.geometry.px_per_mm, abs=2)


@pytest.mark.parametrize("theme", [LIGHT, DARK], ids=lambda theme: theme.name)
def test_left_is_blue_and_right_is_red_in_both_themes(read, theme):
    reader = read(recording_of({"C3": np.zeros(2560), "C4": np.zeros(2560)}))
    apply_theme(theme.name)
    picture, x = reader.picture(), reader.at(5.1).x()
    for y, colour in zip(reader.geometry.baselines, (theme.left, theme.right), strict=True):
        assert like(picture[int(y), x], colour, 80)
        assert like(picture[int(y) + 9, x], theme.paper, 0)


def test_each_kind_of_channel_gets_a_scale_that_shows_it(read):
    signals = {"C3": sine(8, 30, 20), "ECG": sine(1.2, 2500, 20), "Cz": np.full(5120, 3276.7)}
    signals |= {"Pz": np.full(5120, np.nan)}
    channels = [*(make_channel(label, RATE_HZ) for label in signals), make_channel("SpO2", 1, "%")]
    reader = read(ArrayRecording([*signals.values(), np.arange(80.0, 100)], channels))
    rows = reader.page_widget.frame.rows
    assert [row.scale.note for row in rows] == ["", "200 µV/mm", "flat", "no signal", "80 to 90 %"]
    assert rows[4].scale.y(90, 0) < rows[4].scale.y(80, 0)
    reader.press("Up", "PgDown")
    assert reader.page_widget.frame.rows[1].scale == rows[1].scale


@pytest.mark.parametrize(
    ("labels", "first_page_uv", "later_uv", "changed"),
    [
        (["LH1", "LH2", "LH3"], 400, 400, True),
        (ELECTRODES, 1e7, 1e7, True),
        (ELECTRODES, 1e-5, 1e-5, True),
        (ELECTRODES, 100, 100, False),
        (ELECTRODES, 1e4, 10, False),
    ],
)
def test_only_depth_contacts_and_wrong_units_open_at_another_sensitivity(
    read, labels, first_page_uv, later_uv, changed
):
    sizes = np.where(np.arange(80 * 64) < 12 * 64, first_page_uv, later_uv)
    signals = {label: sizes * row for label, row in scalp_noise(80, 1, labels, 64).items()}
    reader = read(recording_of(signals, 64))
    reader.wait(lambda: reader.viewer.display.scale_judgement is not None)
    reader.settle()
    assert (reader.viewer.options.sensitivity_uv_per_mm != 7) == changed
    if changed:
        row = reader.page_widget.frame.rows[0]
        assert 8 < np.ptp(row.curve.values) * row.scale.px_per_unit < 200
    assert Preferences().get("viewer.sensitivity_uv_per_mm") is None


def test_a_loose_electrode_does_not_hide_the_other_traces(read):
    reader = read(recording_of(scalp_noise(20, 0) | {"O2": sine(50, 3000, 20)}))
    y = int(reader.geometry.baselines[reader.labels.index("F3-C3")]) - round(reader.geometry.top)
    patch = reader.patch(reader.geometry, 2, 8)
    assert like(patch[y], LIGHT.left, 80).all()
    assert 120 < patch[y + 5].min() < 230


def test_unanalysed_time_looks_unlike_a_probability_of_zero(reader):
    probability = np.zeros(120, np.float32)
    probability[2:4], probability[6:60] = 0.9, np.nan
    reader.viewer.set_scores({"cascade": probability}, 0.5, None)
    reader.settle()
    (on_page,), strip = reader.page_widget.lanes(reader.geometry), reader.viewer.strip
    for lane, widget, zero, unknown in (
        (on_page, None, (4.2, 5.8), (6.2, 9.8)),
        (strip.lanes()["Probability"], strip, (70, 110), (15, 55)),
    ):
        assert like(reader.patch(lane, *zero, widget)[:6], LIGHT.paper, 0).all()
        assert like(reader.patch(lane, *unknown, widget)[:6], LIGHT.grid, 0).any()
        assert like(reader.patch(lane, 2.3, 3.7, widget)[-6:], LIGHT.candidate, 90).all()
    assert "not analysed" in reader.tip(QPointF(on_page.x(7), on_page.top))


def test_one_second_shows_on_the_strip_of_ten_days(read):
    reader = read(recording_of({"C3": np.zeros(864_000)}, rate_hz=1))
    probability = np.zeros(864_000, np.float32)
    probability[500_000] = 1
    reader.viewer.set_scores({"cascade": probability}, 0.5, None)
    strip = reader.viewer.strip
    top_row = reader.patch(strip.lanes()["Probability"], 490_000, 510_000, strip)[1]
    assert like(top_row, LIGHT.candidate, 80).sum() == 1


def test_an_artifact_veils_its_electrode_s_rows_and_gives_its_reason(read):
    reader = read(recording_of(scalp_noise(20, 0)))
    zeros, loose = np.zeros(20, np.float32), np.isin(np.arange(20), (4, 5, 6))
    channel = np.where(loose, ELECTRODES.index("T8"), -1)
    reader.viewer.set_scores(
        {"cascade": zeros}, 0.5, GatedScores(zeros, zeros, loose * ONE_ELECTRODE, channel, ARTIFACT_REASONS)
    )
    picture, x = reader.picture(), reader.at(5.1).x()
    rows = zip(reader.labels, reader.geometry.baselines, strict=True)
    assert [label for label, y in rows if picture[int(y) + 4, x].max() < 250] == ["F8-T8", "T8-P8"]
    tip = reader.tip(QPointF(x, reader.geometry.bottom + 30))
    assert "T8 – One electrode" in tip


def test_status_shows_in_the_line_of_an_edge(read):
    reader = read(recording_of({"C3": np.full(2560, np.nan)}))
    statuses = (Status.ACCEPTED, Status.CANDIDATE, Status.REJECTED)
    reader.viewer.set_events([Event(one, 1.5 + 3 * at, 1, status=one) for at, one in enumerate(statuses)])
    picture = reader.picture()
    strokes = [runs_of(picture[60:260, reader.at(1.5 + 3 * at).x()].sum(axis=1) < 500) for at in range(3)]
    assert [np.median(np.diff(found)) for found in strokes] == [200, 4, 1]


def test_trends_are_drawn_against_their_axes(read):
    reader = read(recording_of(scalp_noise(120)), size=(1100, 1000))
    power_db = np.full((120, 2, 40), -10, np.float16)
    power_db[:, 0, trends.SPECTROGRAM_HZ == 5] = 35
    tracks = {trends.SPECTROGRAM: power_db, trends.AEEG: np.tile(np.float16([5, 31.6]), (120, 1))}
    reader.viewer.set_trends(tracks | {trends.ASYMMETRY: np.full(120, -25, np.float16)})
    reader.press("Ctrl+Shift+T")
    strip = reader.viewer.strip
    left, right, aeeg, _, asymmetry, *_ = np.split(
        reader.patch(strip.lanes()["trends"], 60, 61, strip)[:, 0], 8
    )

    def heights(marked):
        return 1 - (np.flatnonzero(marked[2:]) + 0.5) / (len(marked) - 2)

    assert heights(left[:, 0] > 150) == pytest.approx(5 / 20, abs=0.03)
    assert not len(heights(right[:, 0] > 150))
    assert heights(aeeg.sum(axis=1) < 560) == pytest.approx([0.75, 0.25], abs=0.02)
    assert heights(like(asymmetry, LIGHT.left))[[0, -1]] == pytest.approx([0.5, 0.25], abs=0.02)


@pytest.mark.parametrize("seconds", [0, 1 / RATE_HZ, 1])
def test_every_key_is_harmless_on_a_recording_of_next_to_nothing(read, seconds):
    recording = recording_of(scalp_noise(seconds or 1))
    if not seconds:
        recording.channels = recording.segments = ()
    reader = read(recording, size=(700, 450))
    for caption in reader.viewer.commands.actions:
        if not caption.endswith("…"):
            reader.choose(caption)
    assert reader.viewer.page[0] == 0
    assert reader.page_widget.frame.error is None


@pytest.mark.parametrize(
    "name",
    [
        "edf/invalid_date_uneven_samp.edf",
        "edf/short_psg.edf",
        "edf_plus_c/chb01_01_sample.edf",
        "edf_plus_c/chtypes_edf.edf",
        "edf_plus_c/made_odd_units.edf",
        "edf_plus_d/edfPlusD.edf",
        "persyst/sub-pt1_ses-02_task-monitor_acq-ecog_run-01_clip2.lay",
    ],
)
def test_real_files_open_with_signal_in_every_row(read, shared, name):
    with open_recording(shared / "files" / name) as recording:
        reader = read(recording)
        for key in ("Home", "3", "7"):
            reader.press(key)
            assert len(reader.page_widget.frame.rows) >= 2
            assert all(np.isfinite(row.curve.values).any() for row in reader.page_widget.frame.rows)
        reader.viewer.shut_down()


def test_points_are_left_out_only_where_no_peak_is_lost():
    walks = np.cumsum(np.random.default_rng(0).normal(0, 0.4, (20, 3001)), axis=1).astype(np.float32)
    walks[:, 1500:1504] = np.nan
    needed = traces._needed(walks, 0.2)
    assert needed.mean() < 0.6 and needed[:, 1499:1505].all()
    for walk, kept in zip(walks[:, :1499], needed[:, :1499], strict=True):
        for at in np.flatnonzero(~kept[:1496]):
            near = walk[max(0, at - 3) : at + 4][kept[max(0, at - 3) : at + 4]]
            assert near.min() - 0.41 <= walk[at] <= near.max() + 0.41


def test_kinds_and_points_differ_without_colour(read):
    reader = read(recording_of({"C3": np.full(2560, np.nan), "C4": np.full(2560, np.nan)}))
    strip, looks = reader.viewer.strip, []
    for kind, status, length_s in product(EventKind, (Status.ACCEPTED, Status.CANDIDATE), (0, 2)):
        reader.viewer.set_events([Event("one", 3.5, length_s, "x", status, ("C4",), kind=kind)])
        page = reader.patch(reader.geometry, 3, 6).min(axis=-1) < 240
        mark = reader.patch(strip.lanes()["Events"], 3.4, 3.6, strip)[:10].min(axis=-1) < 200
        looks.append((length_s, page.tobytes(), mark.tobytes()))
    assert len({mark for length_s, _, mark in looks if not length_s}) == 8
    assert len({page for length_s, page, _ in looks if length_s}) == 8


def test_a_point_rings_its_channel_and_leaves_the_wave_clear(read):
    reader = read(recording_of({"C3": np.full(2560, np.nan), "C4": np.full(2560, np.nan)}))
    reader.viewer.set_events([Event("one", 3.5, 0, "Spike", channels=("C4",))])
    ink = reader.picture().min(axis=-1) < 150
    on, off = (
        ink[place.y(), place.x() - 11 : place.x() + 11]
        for place in (reader.at(3.5, "C4"), reader.at(3.5, "C3"))
    )
    assert len(runs_of(on)) == 2 and not on[6:16].any() and not off[:6].any()
