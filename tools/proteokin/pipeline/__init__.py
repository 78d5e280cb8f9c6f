"""Commands that compose the tools."""
