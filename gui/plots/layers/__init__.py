"""The trajectory plot is a stack of layers. To add one, write its file and name it here."""

from gui.plots.layers.base import Layer
from gui.plots.layers.landscape import Contours, FeasibleSet, Landmarks
from gui.plots.layers.paths import Paths

LAYERS: tuple[type[Layer], ...] = (
    FeasibleSet,
    Contours,
    Landmarks,
    Paths,
)
