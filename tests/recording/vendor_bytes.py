"""Small files of each vendor's format, all holding ``COUNTS``. Each writer returns the main file."""

import struct

import numpy as np

RATE_HZ = 100
COUNTS = (np.arange(400)[:, None] * [1, -2, 3] + [0, 50, -700]).astype("<i2")
"""Four seconds of three channels."""


def _changed(text, changes):
    for old, new in (changes or {}).items():
        assert old in text
        text = text.replace(old, new)
    return text.replace("\n", "\r\n")


def persyst(folder, changes=None, lead=b"", encoding="cp1252"):
    layout = (
        "[FileInfo]\nFile=rec.dat\nFileType=Interleaved\nSamplingRate=100\nHeaderLength=0\nCalibration=0.5\n"
        "WaveformCount=3\nDataType=0\n\n[Patient]\nFullName=Müller\nTestDate=03/02/2020\nTestTime=23:59:50\n\n"
        "[ChannelMap]\nC3-Ref=1\nC4-Ref=2\nCz-Ref=3\n\n[SampleTimes]\n0=86390.25\n\n"
        "[Comments]\n2.5,0.5,0,65536,geöffnet, a=b\n"
    )
    (folder / "rec.dat").write_bytes(lead + COUNTS.tobytes())
    (folder / "rec.lay").write_bytes(_changed(layout, changes).encode(encoding))
    return folder / "rec.lay"


def brainvision(folder, changes=None, samples=None, markers=""):
    header = (
        "Brain Vision Data Exchange Header File Version 1.0\n[Common Infos]\nDataFile=rec.eeg\n"
        "MarkerFile=rec.vmrk\nDataFormat=BINARY\nDataOrientation=MULTIPLEXED\nNumberOfChannels=3\n"
        "SamplingInterval=10000\n[Binary Infos]\nBinaryFormat=INT_16\n[Channel Infos]\n"
        "Ch1=C3,,0.5,µV\nCh2=C4,,0.0005,mV\nCh3=Cz,,0.5\n"
    )
    (folder / "rec.vmrk").write_text(
        "Brain Vision Data Exchange Marker File, Version 1.0\n[Marker Infos]\n"
        "Mk1=New Segment,,1,1,0,20200302235950250000\nMk2=Comment,left\\1 then right,251,50,2\n" + markers
    )
    (folder / "rec.eeg").write_bytes(COUNTS.tobytes() if samples is None else samples)
    (folder / "rec.vhdr").write_bytes(_changed(header, changes).encode())
    return folder / "rec.vhdr"


def nicolet(folder):
    (folder / "rec.head").write_text(
        "start_ts=2020-03-02 23:59:50.250\nnum_samples=400\nsample_freq=100\nconversion_factor=0.5\n"
        "num_channels=3\nelec_names=[C3,C4,CZ]\nsample_bytes=2\n"
    )
    (folder / "rec.data").write_bytes(COUNTS.tobytes())
    return folder / "rec.data"


def micromed(folder, pieces=(), width=2, more_zones=None):
    middle = 2**15 if width == 2 else 2**21
    electrodes = [
        struct.pack(
            "<2x6s6s5ih8xH82x", name, b"G2", 0, 2 * middle - 1, middle, -middle // 2, middle // 2, 0, 1
        )
        for name in (b"Cz", b"C4", b"C3")
    ]
    zones = {
        b"ORDER": struct.pack("<3H", 2, 1, 0),
        b"LABCOD": b"".join(electrodes),
        b"NOTE": struct.pack("<I40s", 250, "geöffnet".encode("cp1252")) + bytes(44),
        b"TRONCA": b"".join(struct.pack("<II", *piece) for piece in pieces) + bytes(8),
        b"TRIGGER": struct.pack("<IH", 300, 7) + b"\xff" * 6,
    } | (more_zones or {})
    head = bytearray(b"* MICROMED  Brain-Quick file *".ljust(640, b"\0"))
    for slot, (name, body) in enumerate(zones.items()):
        struct.pack_into("<8sII", head, 176 + 16 * slot, name.ljust(8), len(head), len(body))
        head += body
    struct.pack_into("<6B4xI4H", head, 128, 2, 3, 120, 23, 59, 50, len(head), 3, 3 * width, RATE_HZ, width)
    head[175] = 4
    (folder / "rec.TRC").write_bytes(head + (COUNTS.astype(int) + middle).astype(f"<u{width}").tobytes())
    return folder / "rec.TRC"


def _nihon_kohden_head(size, signature=b"EEG-1100C V01.00"):
    head = bytearray(signature.ljust(size, b"\0"))
    head[0x81:0x91] = signature
    return head


def nihon_kohden(folder, blocks=(("235950", (0, 1, 2)),), note=b"000002(200302235952)", extended=False):
    """Each block has a clock time and the inputs that it stores, and holds all of ``COUNTS`` for them."""
    eeg = _nihon_kohden_head(0x17FE, *([b"EEG-1200A V01.00"] if extended else []))
    struct.pack_into("<BI", eeg, 0x91, 1, 0x400)
    eeg[0x411] = len(blocks)
    for slot, (clock, codes) in enumerate(blocks):
        struct.pack_into("<I", eeg, 0x412 + 20 * slot, len(eeg))
        stamp = bytes.fromhex(("200302" if clock > "12" else "200303") + clock)
        eeg += struct.pack("<B19x6sHI6xB", 1, stamp, 0xC000 | RATE_HZ, 40, 0 if extended else len(codes))
        if extended:
            struct.pack_into("<I", eeg, 0x3EE, at := len(eeg))
            eeg += struct.pack("<17xBI17xB2xI68xH2x", 1, at + 22, 1, at + 46, len(codes))
        eeg += b"".join(struct.pack("<H8x", code) for code in codes)
        eeg += (np.column_stack([COUNTS[:, codes], np.zeros(400, int)]) + 2**15).astype("<u2").tobytes()
    log = _nihon_kohden_head(0x400)
    log[0x91] = 1
    text = "Augen geöffnet und dann wieder zu".encode("cp1252")
    for slot, entry in ((0, text[:20] + note), (22, text[20:].ljust(20, b"\0") + b"0000500000")):
        struct.pack_into("<I", log, 0x92 + 20 * slot, len(log))
        log += struct.pack("<18xBx45s", 1, entry)
    (folder / "rec.LOG").write_bytes(log)
    (folder / "rec.PNT").write_bytes(_nihon_kohden_head(2048))
    (folder / "rec.21E").write_text(
        "[ELECTRODE]\r\n0000=C3\r\n0001=C4\r\n0002=Cz\r\n[SD_DEF]\r\n0000=0,0\r\n"
    )
    (folder / "rec.EEG").write_bytes(eeg)
    return folder / "rec.EEG"


WRITERS = (persyst, brainvision, nicolet, micromed, nihon_kohden)


def v_amp(folder):
    """The V-Amp stores a column more than its header names."""
    header = brainvision(folder, {"rec.vmrk": "rec.amrk"}, np.pad(COUNTS, ((0, 0), (0, 1))).tobytes())
    (folder / "rec.vmrk").rename(folder / "rec.amrk")
    return header.rename(folder / "rec.ahdr")


def eeg_1200(folder, clocks=("20200302235950", "20200303000010")):
    """Each segment holds all of ``COUNTS``. The outline before them has one channel and no samples."""
    path = nihon_kohden(folder, note=b"000005(200303000011)", extended=True)
    eeg = bytearray(path.read_bytes()[: 0x17FE + 0x27])
    control = len(eeg) + 38
    eeg += struct.pack("<17xBI16x17xHx", 1, control, len(clocks)) + bytes(24 * len(clocks))
    for slot, clock in enumerate(clocks):
        struct.pack_into("<Q", eeg, control + 20 + 24 * slot, len(eeg))
        eeg += struct.pack("<B19x20sII20xI", 1, clock.encode() + b"000000", RATE_HZ, 40, 3)
        eeg += b"".join(struct.pack("<H8x", code) for code in range(3))
        eeg += np.pad(COUNTS.astype(int) + 2**15, ((0, 0), (0, 1))).astype("<u2").tobytes()
    path.write_bytes(eeg)
    return path


def neuroscan(folder, width=2, stated=0, date=b"03/22/20", counts=COUNTS):
    """Many files state no count of samples, and none says how wide they are."""
    head = bytearray(b"Version 3.0".ljust(900, b"\0"))
    head[21:25], head[121:131], head[225:243] = b"4711", b"Doe Jane\0\0", date.ljust(10, b"\0") + b"23:59:50"
    struct.pack_into("<H4xH", head, 370, 3, RATE_HZ)
    samples = counts.astype(f"<i{width}").tobytes()
    struct.pack_into("<i18xI", head, 864, stated, 1125 + len(samples))
    for number, name in enumerate((b"C3", b"C4", b"Cz")):
        head += struct.pack("<10s9x2f32xf8xf", name, number, 1, 102.4, 1)
    event = struct.pack("<HBci", 7, 0, b"\0", 1125 + 251 * 3 * width)
    (folder / "rec.cnt").write_bytes(head + samples + struct.pack("<BII", 1, len(event), 0) + event)
    return folder / "rec.cnt"


def gdf(folder):
    """Version 1, in records of a second. The last channel has a tenth of the rate."""
    head = (
        b"GDF 1.25" + b"4711 Doe".ljust(160) + b"2020030223595000" + struct.pack("<q44xq3I", 1024, 4, 1, 1, 3)
    )
    head += b"".join(name.ljust(16) for name in (b"C3", b"C4", b"Cz")) + b" " * 240 + b"uV      " * 3
    head += struct.pack("<6d6q", *[-16384] * 3, *[16383.5] * 3, *[-32768] * 3, *[32767] * 3)
    head += b" " * 240 + struct.pack("<6I96x", 100, 100, 10, 3, 3, 3)
    records = [np.r_[part[:, 0], part[:, 1], part[::10, 2]] for part in np.split(COUNTS, 4)]
    (folder / "rec.gdf").write_bytes(
        head + np.array(records, "<i2").tobytes() + struct.pack("<2B2xI", 1, 100, 0)
    )
    return folder / "rec.gdf"
