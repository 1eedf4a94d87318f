"""Opening files and folders: progress, the preview of named arrays, and the offer of a relaxation."""

from gui.importing.importer import Importer

__all__ = ["Importer"]
