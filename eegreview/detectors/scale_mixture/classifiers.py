"""Recurrent classifiers. Each maps sequences (batch, steps, features) to the log-probabilities (batch, 2)."""

import torch
from torch import Tensor, nn

CLASSES = 2


def quadratic_terms(features: Tensor) -> Tensor:
    """X = [1, x, every product x_a·x_b with a ≤ b]: a Gaussian's logarithm is linear in these."""
    first, second = torch.triu_indices(features.shape[-1], features.shape[-1])
    return torch.cat(
        [torch.ones_like(features[..., :1]), features, features[..., first] * features[..., second]], -1
    )


class Rllgmn(nn.Module):
    """The recurrent log-linearised Gaussian mixture network (Tsuji, Bu, Fukuda and Kaneko 2003).

    It is the forward pass of one hidden Markov model a class, with each transition's probability and Gaussian
    folded into a weight vector. The last vector is fixed at zero, since only differences matter.
    """

    def __init__(self, features: int, states: int = 2, components: int = 1) -> None:
        super().__init__()
        self._shape = (CLASSES, states, states, components)
        terms = 1 + features * (features + 3) // 2
        self.weights = nn.Parameter(0.01 * torch.randn(CLASSES * states * states * components - 1, terms))

    def forward(self, sequences: Tensor) -> Tensor:
        weights = nn.functional.pad(self.weights, (0, 0, 0, 1))
        # Steps first and the batch last, so that each small sum runs over long rows.
        moves = (weights @ quadratic_terms(sequences).permute(1, 2, 0)).unflatten(1, self._shape).logsumexp(4)
        states = torch.zeros_like(moves[0, :, 0])
        for move in moves:
            states = (states[:, :, None] + move).logsumexp(1)
        return states.logsumexp(1).log_softmax(0).T  # In logarithms, one normalisation equals one a step.


class Lstm(nn.Module):
    def __init__(self, features: int, units: int = 16) -> None:
        super().__init__()
        self.recurrent = nn.LSTM(features, units, batch_first=True)
        self.dense = nn.Linear(units, CLASSES)

    def forward(self, sequences: Tensor) -> Tensor:
        return self.dense(self.recurrent(sequences)[0][:, -1]).log_softmax(1)
