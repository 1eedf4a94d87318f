"""Opening files and folders, importing a formula's data, and recovering unsaved work."""
