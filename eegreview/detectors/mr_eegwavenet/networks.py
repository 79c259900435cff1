"""MR-EEGWaveNet (Table 3 of its paper), EEGWaveNet and EEGNet-8,2 (Tables 11 and 10 of the cascade's).

Each takes signals (batch, samples, channels) and gives the log-probabilities (batch, windows, 2) of the
windows that begin every ``HOP`` samples. No convolution is padded, so a window's feature maps, and those of
its parts, are slices of the whole signal's: they are computed once.
"""

from collections.abc import Sequence

import torch
from torch import Tensor, nn

RATE_HZ = 256
HOP = RATE_HZ
STRIDE = 64
"""A part must be a multiple of this many samples, and at least seven times as long."""
_HALVINGS = 6
_WIDTH = 32
_KERNEL = 4
_SLOPE = 0.01


class _Convolutions(nn.Module):
    """Module A: six halvings of each channel; the last five each feed a spatio-temporal branch."""

    def __init__(self, channels: int) -> None:
        super().__init__()
        self.halvings = nn.ModuleList(
            nn.Conv1d(channels, channels, 2, stride=2, groups=channels) for _ in range(_HALVINGS)
        )
        for halving in self.halvings:  # From random weights, each channel would keep another band.
            nn.init.constant_(halving.weight, 0.5)
            nn.init.zeros_(halving.bias)
        self.branches = nn.ModuleList(
            nn.Sequential(*self._block(channels), *self._block(_WIDTH)) for _ in range(_HALVINGS - 1)
        )

    @staticmethod
    def _block(inputs: int) -> list[nn.Module]:
        return [
            nn.Conv2d(inputs, _WIDTH, (1, _KERNEL)),
            nn.BatchNorm2d(_WIDTH),
            nn.LeakyReLU(_SLOPE, inplace=True),
        ]

    def forward(self, signals: Tensor, starts: Tensor, lengths: Tensor) -> Tensor:
        """160 averages for each stretch of ``lengths`` samples from ``starts``."""
        averages = []
        for depth, halving in enumerate(self.halvings, 1):
            # The grouped convolution as a product with two diagonal matrices, which is several times faster.
            weight = torch.diag_embed(halving.weight[:, 0].T).transpose(0, 1).flatten(1)
            signals = nn.functional.linear(
                signals.reshape(len(signals), -1, weight.shape[1]), weight, halving.bias
            )
            if depth > 1:
                maps = (
                    self.branches[depth - 2](signals[:, None].permute(0, 3, 1, 2))
                    .permute(0, 2, 3, 1)
                    .flatten(1, 2)
                )
                first, count = starts >> depth, (lengths >> depth) - 2 * (_KERNEL - 1)
                offsets = torch.arange(maps.shape[1]) - first[:, None]
                pooling = ((offsets >= 0) & (offsets < count[:, None])).to(maps.dtype) / count[:, None]
                averages.append(pooling.expand(len(maps), -1, -1).bmm(maps))
        return torch.cat(averages, dim=2)


def _predictor(inputs: int) -> nn.Module:
    return nn.Sequential(
        nn.Linear(inputs, 64),
        nn.LeakyReLU(_SLOPE),
        nn.Linear(64, 32),
        nn.Sigmoid(),
        nn.Linear(32, 2),
        nn.LogSoftmax(dim=-1),
    )


def _window_starts(signals: Tensor, window: int) -> Tensor:
    return torch.arange(0, signals.shape[1] - window + 1, HOP)


class MrEegWaveNet(nn.Module):
    """``parts`` are the resolutions in samples. One extractor serves the window and all its parts."""

    def __init__(self, channels: int, window: int, parts: Sequence[int]) -> None:
        super().__init__()
        self.window = window
        self._parts = torch.tensor(
            [(place * part, part) for part in parts for place in range(window // part)]
        )
        self.convolutions = _Convolutions(channels)
        self.extractor = nn.Sequential(nn.Linear(5 * _WIDTH, 64), nn.LeakyReLU(_SLOPE), nn.Linear(64, 32))
        self.predictor = _predictor(32 * len(self._parts))

    def forward(self, signals: Tensor) -> Tensor:
        starts = _window_starts(signals, self.window)[:, None] + self._parts[:, 0]
        averages = self.convolutions(signals, starts.flatten(), self._parts[:, 1].repeat(len(starts)))
        features = nn.functional.normalize(self.extractor(averages), dim=2)
        return self.predictor(features.reshape(len(signals), len(starts), -1))


class EegWaveNet(nn.Module):
    def __init__(self, channels: int, window: int) -> None:
        super().__init__()
        self.window = window
        self.convolutions = _Convolutions(channels)
        self.predictor = _predictor(5 * _WIDTH)

    def forward(self, signals: Tensor) -> Tensor:
        starts = _window_starts(signals, self.window)
        return self.predictor(self.convolutions(signals, starts, torch.full_like(starts, self.window)))


class EegNet(nn.Module):
    def __init__(self, channels: int, window: int, dropout: float = 0.25) -> None:
        super().__init__()
        self.window = window
        self._steps = ((window - 63) // 4 - 15) // 8
        self.convolutions = nn.Sequential(
            nn.Conv2d(1, 8, (1, 64), bias=False),
            nn.BatchNorm2d(8),
            nn.Conv2d(8, 16, (channels, 1), groups=8, bias=False),
            nn.BatchNorm2d(16),
            nn.ELU(),
            nn.AvgPool2d((1, 4)),
            nn.Dropout(dropout),
            nn.Conv2d(16, 16, (1, 16), groups=16, bias=False),
            nn.Conv2d(16, 16, 1, bias=False),
            nn.BatchNorm2d(16),
            nn.ELU(),
            nn.AvgPool2d((1, 8)),
            nn.Dropout(dropout),
        )
        self.dense = nn.Linear(16 * self._steps, 2)

    def forward(self, signals: Tensor) -> Tensor:
        maps = self.convolutions(signals.transpose(1, 2)[:, None].contiguous())[:, :, 0]
        windows = maps.unfold(2, self._steps, HOP // 32).transpose(1, 2).flatten(2)
        return self.dense(windows).log_softmax(dim=-1)
