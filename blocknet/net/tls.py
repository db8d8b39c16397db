"""TLS without a certificate authority.

Both proofs of the handshake cover the certificate that the caller was shown. Whoever stands
in between with another certificate makes them fail, so a self-signed one is enough.
"""

import re
import ssl
from functools import cache
from pathlib import Path
from typing import NamedTuple

from blocknet.errors import BadInput

_CERTIFICATE = re.compile(r"-----BEGIN CERTIFICATE-----.+?-----END CERTIFICATE-----", re.DOTALL)


class Certificate(NamedTuple):
    context: ssl.SSLContext
    der: bytes


def load_certificate(path: Path) -> Certificate:
    """Read a PEM file that holds a certificate and its private key."""
    context = ssl.SSLContext(ssl.PROTOCOL_TLS_SERVER)
    context.minimum_version = ssl.TLSVersion.TLSv1_2
    remedy = "Name one PEM file with a certificate and its private key, without a password."
    try:
        context.load_cert_chain(path, password="")
        found = _CERTIFICATE.findall(path.read_text(errors="replace"))
        return Certificate(context, ssl.PEM_cert_to_DER_cert(found[0]))
    except (ssl.SSLError, ValueError, IndexError):
        raise BadInput(f"{path} cannot be used for TLS. {remedy}") from None
    except OSError as error:
        raise BadInput(f"{path} cannot be read ({error.strerror}). {remedy}") from None


@cache
def caller_context() -> ssl.SSLContext:
    context = ssl.SSLContext(ssl.PROTOCOL_TLS_CLIENT)
    context.minimum_version = ssl.TLSVersion.TLSv1_2
    context.check_hostname, context.verify_mode = False, ssl.CERT_NONE  # the key vouches for it
    return context
