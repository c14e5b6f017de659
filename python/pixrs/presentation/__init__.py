"""Results as people read them: terminal reports, progress bars, plots and pages."""
