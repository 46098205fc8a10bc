"""The certificate format and its checkers. Nothing here imports or runs a solver."""

from exactgeo.certificates.checkers.checking import Report, check_own, verify
from exactgeo.certificates.checkers.statement import Statement
from exactgeo.certificates.document import Certificate, collect, load_certificate

__all__ = [
    "Certificate",
    "Report",
    "Statement",
    "check_own",
    "collect",
    "load_certificate",
    "verify",
]
