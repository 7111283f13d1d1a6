"""AR-MSR, the autoregressive Markov-switching regression. `fit_armsr` works on any series."""

from wardpipe.models.armsr.em import ArmsrFit, fit_armsr
from wardpipe.models.armsr.model import ARMSR
from wardpipe.models.armsr.regression import Inference, Parameters

__all__ = ["ARMSR", "ArmsrFit", "Inference", "Parameters", "fit_armsr"]
