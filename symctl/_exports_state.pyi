from .systems.interconnection import append as append
from .systems.interconnection import feedback as feedback
from .systems.interconnection import lft as lft
from .systems.interconnection import parallel as parallel
from .systems.interconnection import series as series
