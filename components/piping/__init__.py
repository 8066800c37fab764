"""Field piping."""

from cspmodels.components.piping.expansion_tank import ExpansionTank
from cspmodels.components.piping.field_piping import FieldPiping
from cspmodels.components.piping.layout import PipingLayout
from cspmodels.components.piping.network import HeaderNetwork
from cspmodels.components.piping.sizing import size_by_velocity, size_economically
from cspmodels.components.piping.variable_speed_pump import VariableSpeedPump

__all__ = [
    "ExpansionTank",
    "FieldPiping",
    "HeaderNetwork",
    "PipingLayout",
    "VariableSpeedPump",
    "size_by_velocity",
    "size_economically",
]
