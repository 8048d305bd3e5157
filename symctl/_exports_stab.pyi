from .stability.loops import gain_set as gain_set
from .stability.regions import StabilityRegion as StabilityRegion
from .stability.regions import stability_region as stability_region
from .stability.routh import RouthTable as RouthTable
from .stability.routh import routh as routh
from .stability.sets import StabilitySet as StabilitySet
from .stability.sets import stability_set as stability_set
from .stability.verdict import is_stable as is_stable
