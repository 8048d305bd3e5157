from .core.formats import latex as latex
from .core.formats import markdown as markdown
from .core.formats import text as text
