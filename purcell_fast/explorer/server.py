"""Serve the page to this machine's own browser, and to nobody else."""

import asyncio
import errno
from collections.abc import Callable

from bokeh.application import Application
from bokeh.application.handlers.function import FunctionHandler
from bokeh.document import Document
from bokeh.protocol import Protocol
from bokeh.resources import Resources
from bokeh.server.connection import ServerConnection
from bokeh.server.contexts import ApplicationContext
from bokeh.server.server import BaseServer
from bokeh.server.session import ServerSession
from bokeh.server.tornado import BokehTornado
from bokeh.server.views.static_handler import StaticHandler
from bokeh.server.views.ws import WSHandler
from tornado.httpserver import HTTPServer
from tornado.httputil import HTTPHeaders, HTTPMessageDelegate, HTTPServerRequest
from tornado.ioloop import IOLoop
from tornado.netutil import bind_sockets
from tornado.web import ErrorHandler

from purcell_fast.errors import RunError, named
from purcell_fast.explorer.jobs import route_warnings
from purcell_fast.explorer.page import Commands, Page
from purcell_fast.inputs.values import as_count
from purcell_fast.text import MAX_FILE_BYTES

ADDRESS = "127.0.0.1"


def _own_hosts(port: int) -> list[str]:
    # Browsers leave out HTTP's own port.
    return [host for name in (ADDRESS, "localhost") for host in (f"{name}:{port}", *[name] * (port == 80))]


def _is_own(headers: HTTPHeaders, hosts: list[str]) -> bool:
    """Any site that the user visits can make their browser call 127.0.0.1, under its own name or from its own page."""
    if headers.get("Host", "").lower() not in hosts:
        return False
    if "Origin" in headers and headers["Origin"].lower() not in [f"http://{host}" for host in hosts]:
        return False
    # Scripts and frames carry no Origin. A link from elsewhere may open the page, as that site then sees nothing of it.
    is_ours = headers.get("Sec-Fetch-Site", "none") in ("none", "same-origin")
    return is_ours or headers.get("Sec-Fetch-Dest") == "document"


class _Site(BokehTornado):
    def __init__(self, commands: Commands, port: int) -> None:
        self._hosts = _own_hosts(port)

        def open_page(document: Document) -> None:
            Page(document, commands)

        super().__init__(
            Application(FunctionHandler(open_page)),
            extra_websocket_origins=self._hosts,
            # An upload travels as text, a third longer than the file.
            websocket_max_message_size_bytes=2 * MAX_FILE_BYTES,
            # Cookies are shared by all of a host's ports, and Bokeh would copy other programs' into the page.
            include_cookies=[],
            include_headers=["Host"],
        )

    def find_handler(self, request: HTTPServerRequest, **options: object) -> HTTPMessageDelegate:  # type: ignore[override]
        if not _is_own(request.headers, self._hosts):
            return self.get_handler_delegate(request, ErrorHandler, {"status_code": 403})
        return super().find_handler(request, **options)

    def new_connection(
        self, protocol: Protocol, socket: WSHandler, application_context: ApplicationContext, session: ServerSession
    ) -> ServerConnection:
        # A message is several small writes, and by default TCP holds each back until the last is acknowledged.
        socket.set_nodelay(True)
        return super().new_connection(protocol, socket, application_context, session)

    def resources(self, absolute_url: str | bool | None = None) -> Resources:
        """From this server whatever Bokeh's settings say, and only the parts that the page uses."""
        versioned = StaticHandler.append_version
        return Resources("server", root_url="/", path_versioner=versioned, components=["bokeh", "bokeh-widgets"])


async def _serve(port: int, commands: Commands, ready: Callable[[str], None]) -> None:
    try:
        sockets = bind_sockets(port, ADDRESS)
    except OSError as error:
        cause = "it is in use, perhaps by another explorer" if error.errno == errno.EADDRINUSE else error.strerror
        raise RunError(
            f"Cannot serve on port {port}: {cause}. Choose another, or {named('port', 0)} for any."
        ) from None
    port = sockets[0].getsockname()[1]
    site = _Site(commands, port)
    http = HTTPServer(site)
    http.add_sockets(sockets)
    server = BaseServer(IOLoop.current(), site, http)
    server.start()
    ready(f"http://{ADDRESS}:{port}/")
    try:
        await asyncio.Event().wait()
    finally:
        server.stop()


def serve(port: int, commands: Commands, ready: Callable[[str], None]) -> None:
    """Serve until Ctrl-C. Port 0 is any free one, and `ready` is told the page's address."""
    port = as_count("port", port, 0, 65535)
    route_warnings()
    asyncio.run(_serve(port, commands, ready))
