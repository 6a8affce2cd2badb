"""The restored page: the scan divided by a smooth light, through one tone curve."""
