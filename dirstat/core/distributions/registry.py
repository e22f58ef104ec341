"""The models, by the name that the argument `model` gives them.

Every fit, distribution class and comparison of models takes its model from here. To add one, write
a subclass of `Model`, and list it in `MODELS` and `ModelName`.
"""

from typing import Literal

from .angular_gaussian import AngularGaussianModel
from .bingham import BinghamModel
from .fisher import FisherModel
from .kent import KentModel
from .model import Model

ModelName = Literal["vmf", "kent", "watson", "bingham", "schladitz", "acg"]

MODELS: dict[ModelName, Model] = {
    "vmf": FisherModel("von Mises-Fisher", is_rotational=True),
    "kent": KentModel("Kent", is_rotational=False),
    "watson": BinghamModel("Watson", is_rotational=True),
    "bingham": BinghamModel("Bingham", is_rotational=False),
    "schladitz": AngularGaussianModel("Schladitz", is_rotational=True),
    "acg": AngularGaussianModel("angular central Gaussian", is_rotational=False),
}
