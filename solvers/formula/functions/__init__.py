"""The functions of the language, and the operators * and ^. All that defines one is in its file.

A ``Function`` of definition.py says how it is spelled, sized and typeset, and what it makes of its arguments. If the
atoms that exist can't express it, an ``Atom`` beside it gives its curvature, domain, derivatives and lowering.
exponential.py is the shortest that has both; a copy of it must leave out ``keyword``. Every file here is imported, so
``@define`` is all the listing there is.
"""

import pkgutil
from importlib import import_module


def _import_all() -> None:
    for module in pkgutil.iter_modules(__path__):
        import_module(f"{__name__}.{module.name}")


_import_all()
