"""Trains the network that tells which way type stands and runs. Needs PyTorch, and a quarter of an hour on one core.

python train.py SAMPLES.npz codec/ebk_codec/prepare/upright/weights.npz
"""

import sys

import numpy as np
import torch
from torch import nn
from torch.nn.utils import fuse_conv_bn_eval

SEED = 1
EPOCHS, BATCH = 5, 128
# Channels, side and stride.
LAYERS = ((16, 4, 2), (32, 3, 2), (48, 3, 1), (80, 3, 2), (96, 1, 1))
# Three directions in four turns each, and no type.
NO_TYPE = 12


def network():
    layers, before = [], 1
    for channels, side, stride in LAYERS:
        layers += [nn.Conv2d(before, channels, side, stride, bias=False), nn.BatchNorm2d(channels), nn.ReLU()]
        before = channels
    return nn.Sequential(*layers, nn.AdaptiveAvgPool2d(1), nn.Flatten(), nn.Linear(before, NO_TYPE + 1))


def turned(patches, directions):
    """A quarter of the batch in each turn. The class is the number of clockwise quarters that stand a patch up."""
    parts = [torch.rot90(part, quarters, (1, 2)) for quarters, part in enumerate(patches.chunk(4))]
    classes = (4 * directions + torch.arange(4).repeat_interleave(BATCH // 4)).clamp(max=NO_TYPE)
    return (torch.cat(parts)[:, None] / 255).contiguous(memory_format=torch.channels_last), classes


def main(samples, output):
    torch.manual_seed(SEED)
    torch.set_num_threads(1)
    patches, directions = (torch.from_numpy(np.load(samples)[name]) for name in ("patches", "directions"))
    model, batches = network().to(memory_format=torch.channels_last), len(patches) // BATCH
    optimiser = torch.optim.AdamW(model.parameters(), weight_decay=0.02)
    schedule = torch.optim.lr_scheduler.OneCycleLR(optimiser, 8e-3, total_steps=EPOCHS * batches, pct_start=0.1)
    for epoch in range(EPOCHS):
        right = 0
        for chosen in torch.randperm(len(patches))[: batches * BATCH].view(-1, BATCH):
            images, classes = turned(patches[chosen], directions[chosen])
            scores = model(images)
            optimiser.zero_grad()
            nn.functional.cross_entropy(scores, classes, label_smoothing=0.02).backward()
            optimiser.step()
            schedule.step()
            right += int((scores.argmax(1) == classes).sum())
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
