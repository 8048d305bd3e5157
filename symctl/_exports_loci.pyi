from .frequency.m_circles import MCircle as MCircle
from .frequency.m_circles import m_circle as m_circle
from .frequency.nyquist import Nyquist as Nyquist
from .frequency.nyquist import nyquist as nyquist
from .frequency.response import frequency_response as frequency_response
from .frequency.singular_values import SingularValues as SingularValues
from .frequency.singular_values import singular_values as singular_values
from .stability.internal import internally_stable as internally_stable
