"""A matrix as pixels, with a colour for each sign."""

import numpy as np

from gui.drawing.picture import KeyEntry
from solvers.numerics.arrays import Array

POSITIVE, NEGATIVE = "#1f86ce", "#e86a1c"
SIGN_KEY = (KeyEntry("■", POSITIVE, "positive"), KeyEntry("■", NEGATIVE, "negative"))


def shades(values: Array, strength: Array) -> Array:
    """RGBA bytes for a Raster, with the first row at the top. Each is as opaque as its strength, from 0 to 1."""
    positive, negative = (list(bytes.fromhex(colour[1:])) for colour in (POSITIVE, NEGATIVE))
    pixels = np.empty((*values.shape, 4), np.uint8)
    pixels[..., :3] = np.where(values[..., None] < 0, negative, positive)
    pixels[..., 3] = 255 * np.clip(np.nan_to_num(strength), 0, 1)
    return np.ascontiguousarray(pixels[::-1])
