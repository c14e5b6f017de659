"""Results as people read them: terminal reports, progress bars and exported files."""
