"""The 255 colours of a GIF."""

import numpy as np
from PIL import Image

_EXACT, _BLENDS = 64, 191  # colours; the 256th is left for the pixels that a frame doesn't change


class GifPalette:
    """One for all the frames, or the colours would flicker.

    A picture's most common colours, those of its areas and lines, are kept exactly. Pillow's own mapping to a palette
    rounds them first, which turns a pale blue into mauve.
    """

    def __init__(self, picture: Image.Image) -> None:
        counted = sorted(picture.getcolors(2**24) or [], reverse=True)
        blends = picture.quantize(_BLENDS, Image.Quantize.MAXCOVERAGE).getpalette() or []
        common = np.array([colour for _, colour in counted[:_EXACT]])
        self._colours = np.vstack([common, np.reshape(blends, (-1, 3))[:_BLENDS]]).astype(np.int32)
        self._nearest = np.full(2**24, -1, np.int16)  # by RGB code, filled in as colours turn up

    def apply(self, picture: Image.Image) -> Image.Image:
        codes = np.frombuffer(picture.tobytes("raw", "RGBX"), "<u4") & 0xFFFFFF
        new = np.unique(codes[self._nearest[codes] < 0])
        channels = (new[:, None] >> np.array([0, 8, 16]) & 0xFF).astype(np.int32)
        self._nearest[new] = ((self._colours**2).sum(axis=1) - 2 * channels @ self._colours.T).argmin(axis=1)
        indexed = Image.frombytes("P", picture.size, self._nearest[codes].astype(np.uint8).tobytes())
        indexed.putpalette(self._colours.astype(np.uint8).tobytes())
        return indexed
