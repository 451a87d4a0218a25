"""For each feature of factories, a tiny instance and its optimum, worked out by hand.

See `network` for what they start from: R wants 10 of 'a' in period 1, over S -> P -> D -> R, and all is free.
"""

from tests.worker.solvers.network.factory.features.freight import FREIGHT
from tests.worker.solvers.network.factory.features.making import LEAD_TIMES, LOTS, RESOURCES
from tests.worker.solvers.network.factory.features.serving import BACKLOG, STOCK
from tests.worker.solvers.network.factory.features.structure import BILLS, LANES, WHOLE_MATERIALS

FEATURES = LANES | BILLS | WHOLE_MATERIALS | RESOURCES | LEAD_TIMES | LOTS | STOCK | BACKLOG | FREIGHT
