"""What is open and what is shown. Views observe this, and never each other."""
