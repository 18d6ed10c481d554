"""Prints the median milliseconds of scipy's exact distance transform on an id image."""

import statistics
import sys
import timeit

import numpy as np
from PIL import Image
from scipy.ndimage import distance_transform_edt


def main(path: str) -> None:
    background = np.asarray(Image.open(path)) == 0
    seconds = timeit.repeat(lambda: distance_transform_edt(background), number=1, repeat=15)
    print(statistics.median(seconds) * 1000)


if __name__ == "__main__":
    main(sys.argv[1])
