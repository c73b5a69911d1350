from .diagrams import flowchart as flowchart
from .diagrams import network as network
from .fuzzy import memberships as memberships
from .series import correlogram as correlogram
from .series import fan as fan
from .series import forecasts as forecasts
from .series import hydrograph as hydrograph
from .style import panels as panels
