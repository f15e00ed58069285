"""The sum rate of links that share one band, for every family that has such links."""
