"""Warm-started message passing for y = Ax + w.

This package is a thin client of the warmstart program, which does the computing.
recover() finds x from A and y, denoise() cleans an image or a vector, and run()
runs an experiment. serve() makes a script into a spec's algorithm, operator or denoiser.
"""

from ._experiment import Experiment, run
from ._program import WarmstartWarning
from ._recover import Recovery, denoise, recover
from ._serve import Draw, Problem, serve

__all__ = ["Draw", "Experiment", "Problem", "Recovery", "WarmstartWarning", "denoise", "recover", "run", "serve"]
