"""Who may reach the server. Every page, file and socket passes through here."""

import re
import secrets
from pathlib import Path
from urllib.parse import urlencode

from starlette.datastructures import MutableHeaders
from starlette.requests import HTTPConnection
from starlette.responses import HTMLResponse, RedirectResponse, Response
from starlette.types import ASGIApp, Message, Receive, Scope, Send

OWN_COOKIE = "kintown-own"
_THIS_COMPUTER = ("127.0.0.1", "localhost", "[::1]")
_HEADERS = {"X-Frame-Options": "DENY", "Referrer-Policy": "same-origin"}
_REFUSAL = (Path(__file__).parents[1] / "assets" / "refusal.html").read_text("utf-8")


def is_key(given: str | None, key: str | None) -> bool:
    return bool(given and key and secrets.compare_digest(given.encode(), key.encode()))


class Gate:
    """ASGI middleware that refuses requests from other sites, or without the class's `key`.

    A browser gives the key once in a link, and from then on in a cookie. With no key, only this
    computer's own names are answered, since another site could point its name at this computer.
    """

    def __init__(self, app: ASGIApp, key: str | None = None, own_key: str | None = None) -> None:
        self.app, self.key, self.own_key = app, key, own_key

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        if scope["type"] == "lifespan":
            return await self.app(scope, receive, send)
        request = HTTPConnection(scope)
        given = request.query_params.get("key")
        # Browsers share cookies among a computer's ports, and each server has its own key.
        cookie = f"kintown-key-{scope['server'][1]}"
        answer = self._refusal(request, given, request.cookies.get(cookie))
        if answer and scope["type"] == "websocket":
            return await send({"type": "websocket.close"})
        if scope["type"] == "http" and is_key(given, self.own_key):
            # The address bar is often on a projector, so it shows only the class's key.
            answer = RedirectResponse(f"/?{urlencode({'key': self.key})}")
            answer.set_cookie(OWN_COOKIE, str(given), httponly=True)

        async def send_with_headers(message: Message) -> None:
            if message["type"] == "http.response.start":
                headers = MutableHeaders(scope=message)
                headers.update(_HEADERS)
                if is_key(given, self.key):
                    value = f"{cookie}={self.key}; Path=/; HttpOnly; SameSite=Lax"
                    headers.append("Set-Cookie", value)
            await send(message)

        await (answer or self.app)(scope, receive, send_with_headers)

    def _refusal(self, request: HTTPConnection, *keys: str | None) -> Response | None:
        headers, host = request.headers, request.headers.get("host", "")
        is_foreign = headers.get("origin", "://" + host).partition("://")[2] != host or (
            headers.get("sec-fetch-site") in ("cross-site", "same-site")
            and headers.get("sec-fetch-dest") != "document"
        )
        if is_foreign:
            reason = "Kintown does not answer other sites' pages. Open its own link."
        elif self.key is None and re.sub(r":\d+$", "", host) not in _THIS_COMPUTER:
            reason = "This Kintown is for its own computer. For a class, use kintown serve --host."
        elif self.key and not any(is_key(k, own) for k in keys for own in (self.key, self.own_key)):
            reason = "This Kintown needs its key. Ask for the whole link, or scan its QR code."
        else:
            return None
        return HTMLResponse(_REFUSAL.format(reason), 403)
