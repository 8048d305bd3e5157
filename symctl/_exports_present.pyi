from .checking.analysis import Analysis as Analysis
from .checking.analysis import analyze as analyze
from .core.formats import latex as latex
from .core.formats import markdown as markdown
from .core.formats import text as text
