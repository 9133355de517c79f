"""waitress takes in a whole body before the application sees its headers. A body that is going to
be refused is therefore dropped as it arrives, and reaches neither memory nor the disk."""

from io import BytesIO
from typing import Any

from waitress.channel import HTTPChannel
from waitress.parser import HTTPRequestParser
from werkzeug.datastructures import Authorization

from fleetrisk.web.site import Site


class _Nowhere:
    """In place of waitress's buffer."""

    def __len__(self) -> int:
        return 0

    def append(self, data: bytes) -> None:
        pass

    def getfile(self) -> BytesIO:
        return BytesIO()

    def close(self) -> None:
        pass


def _may_send(served: Site, header: str | None) -> bool:
    """A form's sender has loaded its page, so their password is proven without the slow hash."""
    if not served.settings.allow_writes or served.users is None:
        return served.settings.allow_writes
    given = Authorization.from_header(header)
    if given is None or given.type != "basic":
        return False
    return served.users.is_proven_writer(given.username or "", given.password or "")


def guarded_channel(served: Site) -> type[HTTPChannel]:
    class Parser(HTTPRequestParser):
        def parse_header(self, header_plus: bytes) -> None:
            super().parse_header(header_plus)
            receiver: Any = self.body_rcv
            headers: Any = self.headers
            if receiver is None:
                return
            if not _may_send(served, headers.get("AUTHORIZATION")):
                receiver.buf, headers["CONTENT_LENGTH"] = _Nowhere(), "0"
            elif self.content_length > served.settings.upload_bytes:
                receiver.buf = _Nowhere()

    class Channel(HTTPChannel):
        parser_class = Parser

    return Channel
