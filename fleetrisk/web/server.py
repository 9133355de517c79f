"""Listening for requests."""

import logging
from typing import Any

from waitress.server import BaseWSGIServer, MultiSocketServer, create_server

from fleetrisk.api import Fleet
from fleetrisk.errors import FleetRiskError
from fleetrisk.web.app import create_app
from fleetrisk.web.settings import Settings, is_loopback
from fleetrisk.web.site import THREADS
from fleetrisk.web.spooling import guarded_channel

log = logging.getLogger("fleetrisk")


def listen(fleet: Fleet, settings: Settings) -> tuple[Any, str]:
    """A waitress server, which answers once it is run, and its address."""
    fleet._state()
    app = create_app(fleet, settings)
    sockets: dict[Any, Any] = {}
    try:
        server: Any = create_server(
            app,
            map=sockets,
            host=settings.host,
            port=settings.port,
            threads=THREADS,
            ident="fleetrisk",
            # Up to this size, the refusal is a page that says what to do.
            max_request_body_size=2 * settings.upload_bytes,
            # They are never trusted, but the guards must see that a proxy is in front.
            clear_untrusted_proxy_headers=False,
        )
    except (OSError, ValueError) as error:
        raise FleetRiskError(
            f"The pages cannot be served on {settings.host}, port {settings.port}"
            f" ({getattr(error, 'strerror', None) or error}). Give another --host or --port."
        ) from None
    for each in sockets.values():
        if isinstance(each, BaseWSGIServer):
            each.channel_class = guarded_channel(app.extensions["fleetrisk"])
    if not is_loopback(settings.host):
        log.warning("Passwords and records travel unencrypted unless a TLS proxy is in front.")
    # A name such as localhost may stand for several addresses.
    is_several = isinstance(server, MultiSocketServer)
    host, port = (server.effective_listen[0] if is_several else server.getsockname())[:2]
    return server, f"http://{f'[{host}]' if ':' in host else host}:{port}/"
