"""Speed and quality figures, each beside its baseline in the same run. See docs/results.md."""
