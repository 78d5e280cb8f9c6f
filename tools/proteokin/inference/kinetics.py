"""From the kinetic options to the model that is fitted."""

from proteokin.inference.least_squares import Model
from proteokin.inference.settings import KineticSettings
from proteokin.models.turnover import TwoCompartment


def model_of(settings: KineticSettings) -> Model:
    return Model(TwoCompartment(settings.labelling_hours), None if settings.delay == "fit" else settings.delay)
