"""What there is to see of a problem in three dimensions, before the angles are chosen."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field

from gui.drawing.cache import PartCache
from gui.drawing.picture import KeyEntry, Shape
from gui.drawing.plane.landmarks import CENTRAL_PATH_KEY, central_path_shape, centres_of
from gui.drawing.polylines import smoothed
from gui.drawing.quantities import Quantity
from gui.drawing.space.body_shapes import BodyShapes
from gui.drawing.space.camera import Camera, Cuboid, SpaceShape
from gui.drawing.space.trails import cut_off, in_view
from solvers.numerics.arrays import Array, Vector
from solvers.problems.base import Problem


@dataclass(frozen=True, eq=False)
class Placement:
    """How iterates get into the scene.

    ``read`` gives the ``coordinates`` of one x. ``place`` takes rows of coordinates to scene coordinates, and ``join``
    takes them to the line through them.
    """

    coordinates: Sequence[Quantity]
    read: Callable[[Vector], Vector]
    place: Callable[[Array], Array]
    join: Callable[[Array], Array]


@dataclass(eq=False)
class Scene:
    """``names`` are those of the axes. The first view does not show the plane with the ``normal`` from its edge.

    In painting order come the ``floor``, each of the ``surfaces`` as it looks from the camera, the ``body``, the
    shapes ``under`` the paths, the paths, the shade of the body's near side, and the shapes ``over`` everything.
    For a convex body this order needs no depth sorting, so the picture needs no OpenGL.
    """

    heading: str
    cuboid: Cuboid
    names: tuple[str, ...]
    placement: Placement
    normal: Vector | None = None
    floor: dict[str, SpaceShape] = field(default_factory=dict)
    surfaces: list[Callable[[Camera], dict[str, Shape]]] = field(default_factory=list)
    body: BodyShapes | None = None
    under: dict[str, SpaceShape] = field(default_factory=dict)
    over: dict[str, SpaceShape] = field(default_factory=dict)
    key: list[KeyEntry] = field(default_factory=list)
    remarks: list[str] = field(default_factory=list)

    def seen(self, x: Vector) -> Array:
        """An x in scene coordinates, as one row, which is NaN if it is out of view."""
        return in_view(self.placement.place(self.placement.read(x)[None]), self.cuboid.half)

    def add_central_path(self, problem: Problem, cache: PartCache) -> None:
        """Once it has been found."""
        centres = centres_of(problem, cache)
        if not len(centres):
            return

        def line() -> Array:
            return cut_off(self.placement.join(smoothed(centres)), self.cuboid.half)

        inputs = centres.tobytes(), self.placement
        self.under["central path"] = central_path_shape(cache.get("central line", inputs, line))
        self.key.append(CENTRAL_PATH_KEY)
