"""What surrounds a method: its settings, the measures, the driver and the recorded trace."""
