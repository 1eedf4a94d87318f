"""The part of a scene's projection that is on the screen."""

from dataclasses import dataclass, field

import numpy as np

from gui.drawing.quantities import iterate_at
from gui.drawing.series import row_at
from gui.drawing.space.camera import Camera
from gui.drawing.space.scene import Scene
from gui.drawing.space.trails import Trail
from gui.state.run import Run
from gui.state.view_options import Angles, Box, View
from solvers.numerics.arrays import Array
from solvers.runs.record import Record

_CLOSE = 1.5  # the side of a zoomed box, in the scene's units, up to which it shows only a part of the scene


@dataclass(frozen=True, eq=False)
class SpaceViewport:
    """The last pictures' scene and camera, and the part of the page that they show in ``size`` pixels.

    ``landmarks`` has the start and the optimum in scene coordinates, or NaN for one that is not in view.
    """

    scene: Scene
    camera: Camera
    box: Box
    size: tuple[float, float]
    landmarks: Array
    trails: dict[Run, Trail] = field(default_factory=dict)

    @property
    def pixel(self) -> float:
        return (self.box[1] - self.box[0]) / self.size[0]

    def head(self, record: Record, view: View, cursor: float | None) -> Array:
        """The iterate under the cursor in scene coordinates, as no row or one."""
        if (row := row_at(record, view, cursor)) is None:
            return np.zeros((0, 3))
        return self.scene.seen(iterate_at(record, row))

    def zoom_from(self, angles: Angles) -> Box:
        """The zoomed box for other angles. A close view turns about the optimum if it holds that, else its middle."""
        low, high = np.array(self.box[::2]), np.array(self.box[1::2])
        optimum = self.camera.project(self.landmarks[1])
        if (high - low).min() > _CLOSE:
            pivot = np.zeros(3)
        elif ((low < optimum) & (optimum < high)).all():
            pivot = self.landmarks[1]
        else:
            pivot = (low + high) / 2 @ self.camera.axes[:2]
        right, up = (Camera(angles).project(pivot) - self.camera.project(pivot)).tolist()
        return self.box[0] + right, self.box[1] + right, self.box[2] + up, self.box[3] + up
