"""Times the NumPy side of each line of `cases.tsv`. `cases.sin` makes the same data."""

import timeit
from pathlib import Path

import numpy as np

steps = np.arange(100_000)
i, j = steps * 7919 % 20_011 - 10_000, steps * 104_729 % 997 + 1
x, y, p = i / 1000.3, j / 100.7, steps * 31 % 1009 / 1010 + 0.0001
gaps = np.where(j % 10 == 0, np.nan, x)
near_one = 1 + x / 1000
z, w = x + 1j * y, y + 1j * p
a, b = x > 0, y > 5
none = x > 100
m, t = x.reshape(250, 400), x.reshape(40, 50, 50)
points = x.reshape(25_000, 4)
across, down = y[:400], y[:250].reshape(250, 1)
picks = abs(i) * 9

# Once a block this large has been freed, glibc keeps smaller ones and does not map them afresh.
np.ones(3_000_000)

for line in Path(__file__).with_suffix(".tsv").read_text().splitlines():
    if line and not line.startswith("#"):
        work = eval("lambda: " + line.split("\t")[1])
        seconds = np.median(timeit.repeat(work, number=20, repeat=7)) / 20
        print(seconds, float(np.abs(work()).sum()))
