"""Perceptrons with two hidden layers, packed in one array so that kernels can run them."""

import numpy as np

from erm_core.arrays import Floats
from erm_core.compiled import vector_kernel
from erm_core.weights import Tensors

HIDDEN = 64
COST_SCALE = 5.0  # steps, for a network's output of 1
NO_NETWORK = np.empty(0, np.float32)


def pack_network(tensors: Tensors, inputs: int, outputs: int) -> Floats:
    """Raises KeyError or ValueError unless the tensors are a network of that size."""
    parts = []
    for layer, shape in enumerate([(HIDDEN, inputs), (HIDDEN, HIDDEN), (outputs, HIDDEN)]):
        weight, bias = tensors[f"layers.{layer}.weight"], tensors[f"layers.{layer}.bias"]
        if weight.shape != shape or bias.shape != shape[:1]:
            raise ValueError(f"layer {layer} is {weight.shape}, not {shape}")
        parts += [bias, weight.T.ravel()]
    return np.concatenate(parts, dtype=np.float32)


@vector_kernel
def forward(network: Floats, inputs: Floats, hidden: Floats, out: Floats) -> None:
    """Fill `out` with costs in steps. `hidden` is room for [2, HIDDEN] numbers."""
    first, second = hidden[0], hidden[1]
    start = _layer(network, inputs, first, -1e30)
    start += _layer(network[start:], first, second, 0.0)
    for row in range(len(out)):
        total = network[start + row]
        for k in range(HIDDEN):
            total += network[start + (k + 1) * len(out) + row] * max(second[k], 0)
        out[row] = total * COST_SCALE


@vector_kernel
def _layer(network: Floats, source: Floats, target: Floats, floor: float) -> int:
    """A hidden layer, before its activation. Most inputs are zero or under `floor`, and are
    skipped. Gives how much of `network` it used."""
    for row in range(HIDDEN):
        target[row] = network[row]
    for k in range(len(source)):
        value, weights = source[k], network[(k + 1) * HIDDEN :]
        if value > floor and value != 0:
            for row in range(HIDDEN):
                target[row] += weights[row] * value
    return (len(source) + 1) * HIDDEN
