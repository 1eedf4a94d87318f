"""How smooth the window is, measured on a real display. docs/smoothness.md describes the figures."""
