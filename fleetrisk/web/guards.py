"""What every request must pass, and the headers that every answer carries."""

import hmac
import logging
import math
from urllib.parse import urlsplit

from flask import Response, abort, g, request
from werkzeug.datastructures import WWWAuthenticate
from werkzeug.exceptions import TooManyRequests, Unauthorized

from fleetrisk.errors import FleetRiskError, counted
from fleetrisk.reports.text import printable
from fleetrisk.web.sign_ins import TooManyFailures
from fleetrisk.web.site import site

log = logging.getLogger("fleetrisk")
_LONGEST_NAME = 80
_HEADERS = {
    "Content-Security-Policy": (
        "default-src 'none'; style-src 'self'; script-src 'self'; img-src 'self';"
        " connect-src 'self'; form-action 'self'; base-uri 'none'; frame-ancestors 'none'"
    ),
    "X-Content-Type-Options": "nosniff",
    "Referrer-Policy": "same-origin",
    "Cross-Origin-Resource-Policy": "same-origin",
}


def admit() -> None:
    _check_host()
    if request.endpoint not in ("api.health", "static"):
        g.user = _signed_in_user()
    g.is_admitted = True
    if request.method == "POST" and request.endpoint:
        _check_write()


def add_headers(response: Response) -> Response:
    response.headers.update(_HEADERS)
    if request.endpoint != "static":
        # A page from a cache would not say that records have arrived since.
        response.headers["Cache-Control"] = "no-store"
    return response


def _check_host() -> None:
    """Another site can point its own name at this address, but cannot forge the Host header."""
    try:
        name = urlsplit(f"//{request.headers.get('Host', '')}").hostname
    except ValueError:
        name = None
    if name not in site().settings.host_names:
        abort(400, "The server does not answer to that name. Start it with --allow-host NAME.")


def _signed_in_user() -> str | None:
    users, given = site().users, request.authorization
    if users is None:
        if any(header in request.headers for header in ("Forwarded", "X-Forwarded-For")):
            abort(403, "Behind a proxy the pages need credentials. Start the server with --users.")
        return None
    if given and given.type == "basic":
        try:
            g.role = users.role_of(given.username or "", given.password or "", _place())
        except FleetRiskError as error:
            log.error(str(error))
            abort(503, "The list of users cannot be read. The server's log says why.")
        except TooManyFailures as barred:
            wait = counted(math.ceil(barred.seconds / 60), "minute")
            message = f"Too many sign-ins have failed. Try again in {wait}."
            raise TooManyRequests(message, retry_after=barred.seconds) from None
        if g.role:
            return given.username
        log.error(f"A sign-in from {_place()} was refused.")
    challenge = WWWAuthenticate("basic", {"realm": "fleetrisk", "charset": "UTF-8"})
    raise Unauthorized("Sign in with your name and password.", www_authenticate=challenge)


def _place() -> str:
    """A proxy puts its own client last. Anyone can forge that, so the peer's address stays too."""
    client = request.headers.get("X-Forwarded-For", "").rpartition(",")[2].strip()[:45]
    return printable(f"{client} by way of " * bool(client) + str(request.remote_addr))


def may_write() -> bool:
    return site().settings.allow_writes and g.get("role", "writer") == "writer"


def require_writer() -> None:
    if not site().settings.allow_writes:
        abort(403, "Writing is off. Start the server with --allow-writes to turn it on.")
    if not may_write():
        abort(403, f"{g.user} may read, and not write. Whoever runs the server can change that.")


def form_token() -> str:
    """Only a page of this server can know it: another site may send a form, but not read one."""
    return hmac.digest(site().secret, (g.user or "").encode(), "sha256").hex()


def _check_write() -> None:
    require_writer()
    is_foreign = request.headers.get("Sec-Fetch-Site", "same-origin") != "same-origin"
    token = request.form.get("token", "").encode()
    if is_foreign or not hmac.compare_digest(token, form_token().encode()):
        abort(
            403,
            "That form came from another site, or from before the server was restarted. Nothing"
            " was changed. Load its page again, and send it from there.",
        )


def actor() -> str:
    """Who is writing, as the store's log will have it. A typed name is marked as unproven."""
    if g.user:
        return f"{g.user} (web)"
    name = " ".join(request.form.get("name", "").split())
    if not name or len(name) > _LONGEST_NAME or not name.isprintable():
        abort(400, f"Give your name, in up to {_LONGEST_NAME} characters. The log keeps it.")
    return f"{name} (web, not signed in)"
