"""A small convolutional network that scores how much a patch looks like upright type, for each direction of type.

`scripts/orientation` sets the type that it learns from, and trains it.
"""

from functools import cache
from importlib.resources import files

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from ebk_codec.imaging.arrays import Floats, as_floats

# In pixels.
PATCH = 48
STRIDES = (2, 2, 1, 2, 1)
MOST_SCORE = 60


def classify(patches: Floats) -> Floats:
    """Ink is 1 and paper 0. For each patch, how likely each direction is with each number of quarter turns to go.

    What is missing from a sum of 1 is the chance that the patch has no type.
    """
    weights = _weights()
    values = np.concatenate([np.rot90(patches, -quarters, (1, 2)) for quarters in range(4)])[..., None]
    for layer, stride in enumerate(STRIDES):
        kernel = weights[f"kernel{layer}"]
        windows = sliding_window_view(values, kernel.shape[:2], (1, 2))[:, ::stride, ::stride]
        values = np.maximum(np.tensordot(np.moveaxis(windows, 3, 5), kernel, 3) + weights[f"biases{layer}"], 0)
    scores = values.mean(axis=(1, 2)) @ weights["classes"] + weights["class_biases"]
    odds = np.exp(np.minimum(scores, MOST_SCORE)).reshape(4, len(patches), -1).transpose(1, 2, 0)
    return as_floats(odds / (1 + odds.sum(axis=(1, 2), keepdims=True)))


@cache
def _weights() -> dict[str, Floats]:
    with files(__package__).joinpath("weights.npz").open("rb") as file:
        return {name: as_floats(array) for name, array in np.load(file).items()}
