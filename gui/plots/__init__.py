"""The live plots: pyqtgraph items that paint what gui.drawing describes."""
