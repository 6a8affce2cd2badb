"""Trains the network that tells which way type stands and runs. Needs PyTorch, and half an hour on one core.

python train.py SAMPLES.npz codec/ebk_codec/scene/orientation/weights.npz
"""

import sys

import numpy as np
import torch
from torch import nn
from torch.nn.utils import fuse_conv_bn_eval

SEED = 1
EPOCHS, BATCH = 4, 64
# Channels, side and stride.
LAYERS = ((16, 4, 2), (32, 3, 2), (48, 3, 1), (80, 3, 2), (96, 1, 1))
DIRECTIONS = 3


def network():
    """For each direction, how much a patch looks like upright type that runs that way."""
    layers, before = [], 1
    for channels, side, stride in LAYERS:
        layers += [nn.Conv2d(before, channels, side, stride, bias=False), nn.BatchNorm2d(channels), nn.ReLU()]
        before = channels
    return nn.Sequential(*layers, nn.AdaptiveAvgPool2d(1), nn.Flatten(), nn.Linear(before, DIRECTIONS))


def scores_of(model, patches, quarters):
    """Each patch competes with itself upside down and on its side, and with a score of 0 for no type."""
    images = torch.cat([torch.rot90(patches, each, (1, 2)) for each in (0, 2, quarters)])[:, None] / 255
    upright, *others = model(images.contiguous(memory_format=torch.channels_last)).chunk(3)
    return torch.cat([upright, torch.zeros(len(patches), 1), *others], dim=1)


def main(samples, output):
    torch.manual_seed(SEED)
    torch.set_num_threads(1)
    patches, directions = (torch.from_numpy(np.load(samples)[name]) for name in ("patches", "directions"))
    model, batches = network().to(memory_format=torch.channels_last), len(patches) // BATCH
    optimiser = torch.optim.AdamW(model.parameters(), weight_decay=0.02)
    schedule = torch.optim.lr_scheduler.OneCycleLR(optimiser, 8e-3, total_steps=EPOCHS * batches, pct_start=0.1)
    for epoch in range(EPOCHS):
        right = 0
        for step, chosen in enumerate(torch.randperm(len(patches))[: batches * BATCH].view(-1, BATCH)):
            scores = scores_of(model, patches[chosen], 1 + step % 2 * 2)
            optimiser.zero_grad()
            nn.functional.cross_entropy(scores, directions[chosen]).backward()
            optimiser.step()
            schedule.step()
            right += int((scores.argmax(1) == directions[chosen]).sum())
        print(f"epoch {epoch + 1}: {right / (batches * BATCH):.3f} of the patches right", flush=True)
    save(model.eval(), output)


def save(model, output):
    """Kernels are stored as rows, columns, inputs and outputs."""
    fused = [fuse_conv_bn_eval(model[3 * at], model[3 * at + 1]) for at in range(len(LAYERS))]
    arrays = {"classes": model[-1].weight.T, "class_biases": model[-1].bias}
    for at, layer in enumerate(fused):
        arrays |= {f"kernel{at}": layer.weight.permute(2, 3, 1, 0), f"biases{at}": layer.bias}
    np.savez(output, **{name: array.detach().half().numpy() for name, array in arrays.items()})


if __name__ == "__main__":
    main(*sys.argv[1:])
