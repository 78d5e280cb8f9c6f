"""What every tool does: errors, settings, progress, workers, seeds, caches and output folders."""
