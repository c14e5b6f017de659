"""PixeLens's input and state files."""
