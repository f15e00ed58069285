"""Summaries, statistics, tables, plots and the baseline gate."""
