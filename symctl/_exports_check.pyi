from .checking.certificate import save as save
from .checking.certificate import verify as verify
from .checking.check import CheckResult as CheckResult
from .checking.check import Claim as Claim
from .checking.check import check as check
