"""Instances from measured rates or CQI reports."""
