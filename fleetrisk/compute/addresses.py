"""Which scheduler to use, and whether the way to it is safe."""

import ipaddress
from dataclasses import dataclass
from pathlib import Path
from urllib.parse import urlsplit

from fleetrisk.errors import FleetRiskError


@dataclass(frozen=True)
class Remote:
    address: str
    tls_ca: Path | None = None
    tls_cert: Path | None = None
    tls_key: Path | None = None
    allow_plain_tcp: bool = False

    @property
    def uses_tls(self) -> bool:
        return self.address.startswith("tls://") or (
            "://" not in self.address and bool(self.tls_ca)
        )

    def checked_address(self) -> str:
        """Decided from the text alone, before any name is looked up or any socket opened."""
        scheme = "tls" if self.uses_tls else "tcp"
        try:
            parts = urlsplit(
                self.address if "://" in self.address else f"{scheme}://{self.address}"
            )
            if parts.scheme != scheme or not parts.hostname or not parts.port or parts.username:
                raise ValueError
        except ValueError:
            raise FleetRiskError(
                f"{self.address!r} is not a scheduler's address. Write tls://HOST:PORT, or"
                " tcp://127.0.0.1:PORT on this machine."
            ) from None
        files = {"--tls-ca": self.tls_ca, "--tls-cert": self.tls_cert, "--tls-key": self.tls_key}
        if self.uses_tls:
            for flag, path in files.items():
                if path is None or not path.is_file():
                    lack = "is not given" if path is None else f"names no file: {path}"
                    raise FleetRiskError(f"TLS needs {', '.join(files)}, and {flag} {lack}.")
        elif any(files.values()):
            raise FleetRiskError(
                f"TLS files are given, but {self.address} is not a tls:// address."
            )
        elif not (_is_loopback(parts.hostname) or self.allow_plain_tcp):
            raise FleetRiskError(
                f"{self.address} is beyond this machine and has no TLS, so anyone on the network"
                " could read the records or run code here. Use tls:// with --tls-ca, --tls-cert and"
                " --tls-key, or give --allow-plain-tcp on a network that you trust."
            )
        return f"{scheme}://{parts.netloc}"


def _is_loopback(host: str) -> bool:
    try:
        return ipaddress.ip_address(host).is_loopback
    except ValueError:
        return host == "localhost"
