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
        parts += [bias, weight.ravel()]
    return np.concatenate(parts, dtype=np.float32)


@vector_kernel
def forward(network: Floats, inputs: Floats, hidden: Floats, out: Floats) -> None:
    """Fill `out` with costs in steps. `hidden` is room for [2, HIDDEN] numbers."""
    start = 0
    for layer in range(3):
        source = inputs if layer == 0 else hidden[layer - 1]
        target = out if layer == 2 else hidden[layer]
        rows, width = len(target), len(source)
        for row in range(rows):
            weights = network[start + rows + row * width :]
            total = network[start + row]
            for k in range(width):
                total += weights[k] * source[k]
            target[row] = total * COST_SCALE if layer == 2 else max(total, 0)
        start += rows * (width + 1)
