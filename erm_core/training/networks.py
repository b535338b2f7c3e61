"""The networks as torch modules. `erm_core.planners.learned.networks` runs them in NumPy.

The layers' attribute names are the tensors' names in weights files, so they must not change.
"""

from itertools import pairwise

import torch
from torch import Tensor, nn

from erm_core.planners.learned.networks import GATE_BIAS, HEADS, LAYERS, SKIP_GAIN
from erm_core.planners.learned.planner import FEATURES_PER_PLACE
from erm_core.weights import Actor

WIDTH = 48  # of each unit's vector inside a region's actor


class Perceptron(nn.Module):
    """Linear layers with a ReLU between each two. `sizes` runs from the input to the output."""

    def __init__(self, *sizes: int) -> None:
        super().__init__()
        self.layers = nn.ModuleList(nn.Linear(a, b) for a, b in pairwise(sizes))

    def forward(self, x: Tensor) -> Tensor:
        for k, layer in enumerate(self.layers):
            x = layer(x.relu() if k else x)
        return x


def gradient_step(optimizer: torch.optim.Optimizer, loss: Tensor) -> None:
    """Take one step of the optimizer to lower `loss`."""
    optimizer.zero_grad()
    torch.autograd.backward(loss)
    optimizer.step()


class RegionActor(nn.Module):
    """Maps a region's features to logits, by [state, unit, place].

    `present` marks the real units of each state. The padding must come after them.
    """

    def __init__(self, places: int, actor: Actor) -> None:
        super().__init__()
        layer = {"transformer": _Transformer, "gated": _Gated, "lstm": _Lstm}[actor]
        self.embed = nn.Linear(places * FEATURES_PER_PLACE, WIDTH)
        self.layers = nn.ModuleList(layer() for _ in range(LAYERS))
        self.head = nn.Linear(WIDTH, places)
        self.skip = nn.Parameter(torch.zeros(FEATURES_PER_PLACE))

    def forward(self, features: Tensor, present: Tensor) -> Tensor:
        x = self.embed(features.flatten(2))
        for layer in self.layers:
            x = layer(x, present)
        return self.head(x) + SKIP_GAIN * features @ self.skip


class RegionCritic(nn.Module):
    """Maps `describe_action` to a discounted cost, by [state]. Dropout applies in training mode."""

    def __init__(self, places: int) -> None:
        super().__init__()
        self.layers = nn.Sequential(
            nn.Linear(3 * places, 64), nn.ReLU(), nn.Dropout(0.1), nn.Linear(64, 1), nn.Flatten(0)
        )

    def forward(self, described: Tensor) -> Tensor:
        return self.layers(described)


def describe_action(features: Tensor, present: Tensor, likelihoods: Tensor) -> Tensor:
    """Return a critic's input: the places' occupancies, arrival times and nearby rates."""
    action = likelihoods * present[..., None]
    occupancy, arrival = action.sum(1).clamp(max=1), (action * features[..., 0]).sum(1)
    return torch.cat([occupancy, arrival, features[:, 0, :, 2]], 1)


def high_shares(actor: Perceptron, features: Tensor) -> Tensor:
    """Return each region's share of the units. The last region's logit is fixed at 0."""
    return nn.functional.pad(actor(features), (0, 1)).softmax(-1)


class _Transformer(nn.Module):
    def __init__(self) -> None:
        super().__init__()
        self.ask, self.mix = nn.Linear(WIDTH, 3 * WIDTH), nn.Linear(WIDTH, WIDTH)
        self.widen, self.narrow = nn.Linear(WIDTH, 2 * WIDTH), nn.Linear(2 * WIDTH, WIDTH)
        self.norm1, self.norm2 = nn.LayerNorm(WIDTH), nn.LayerNorm(WIDTH)

    def forward(self, x: Tensor, present: Tensor) -> Tensor:
        x = self.norm1(x + self.attend(x, present))
        return self.norm2(x + self.feed_forward(x))

    def attend(self, x: Tensor, present: Tensor) -> Tensor:
        query, key, value = self.ask(x).unflatten(-1, (3, HEADS, -1)).permute(2, 0, 3, 1, 4)
        mixed = nn.functional.scaled_dot_product_attention(
            query, key, value, present[:, None, None]
        )
        return self.mix(mixed.transpose(1, 2).flatten(2))

    def feed_forward(self, x: Tensor) -> Tensor:
        return self.narrow(self.widen(x).relu())


class _Gate(nn.Module):
    def __init__(self) -> None:
        super().__init__()
        self.gates, self.new = nn.Linear(2 * WIDTH, 2 * WIDTH), nn.Linear(2 * WIDTH, WIDTH)

    def forward(self, x: Tensor, y: Tensor) -> Tensor:
        reset, update = self.gates(torch.cat([x, y], -1)).chunk(2, -1)
        new = self.new(torch.cat([reset.sigmoid() * x, y], -1)).tanh()
        return x + (update - GATE_BIAS).sigmoid() * (new - x)


class _Gated(_Transformer):
    def __init__(self) -> None:
        super().__init__()
        self.gate1, self.gate2 = _Gate(), _Gate()

    def forward(self, x: Tensor, present: Tensor) -> Tensor:
        x = self.gate1(x, self.attend(self.norm1(x), present).relu())
        return self.gate2(x, self.feed_forward(self.norm2(x)).relu())


class _Lstm(nn.Module):
    def __init__(self) -> None:
        super().__init__()
        self.lstm = nn.LSTM(WIDTH, WIDTH, batch_first=True)

    def forward(self, x: Tensor, present: Tensor) -> Tensor:
        return self.lstm(x)[0]
