"""What every request must pass before it is looked at, and the headers of every response."""

import hmac
from ipaddress import ip_address
from urllib.parse import urlsplit

from starlette.datastructures import Headers
from starlette.responses import JSONResponse
from starlette.types import ASGIApp, Message, Receive, Scope, Send

from .. import TOKEN_VARIABLE
from .link import Refusal

POLICY = (
    "default-src 'none'; script-src 'self'; style-src 'self'; img-src data:; connect-src 'self';"
    " base-uri 'none'; form-action 'none'; frame-ancestors 'none'"
)
HEADERS = [
    (b"content-security-policy", POLICY.encode()),
    (b"cross-origin-resource-policy", b"same-origin"),
    (b"x-content-type-options", b"nosniff"),
    (b"referrer-policy", b"no-referrer"),
    (b"cache-control", b"no-store"),
]


class Guard:
    """`address` is the one that the server is bound to."""

    def __init__(self, app: ASGIApp, token: str, address: str) -> None:
        self._app, self._token, self._is_local = app, token.encode(), _is_loopback(address)

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        async def send_with_headers(message: Message) -> None:
            if message["type"] == "http.response.start":
                message["headers"] = [*message.get("headers", ()), *HEADERS]
            await send(message)

        if scope["type"] != "http":
            return
        try:
            self._check(scope["path"], Headers(scope=scope))
        except Refusal as refusal:
            await refused(refusal)(scope, receive, send_with_headers)
        else:
            await self._app(scope, receive, send_with_headers)

    def _check(self, path: str, headers: Headers) -> None:
        if path != "/metrics" and not path.startswith("/api"):
            return
        if _is_from_elsewhere(headers):
            raise Refusal(403, "a page from another origin may not call this server")
        scheme, _, token = headers.get("authorization", "").partition(" ")
        if scheme.lower() == "bearer" and hmac.compare_digest(token.strip().encode(), self._token):
            return
        # Another page could pass for one of ours, by a name of its own for the loopback address.
        if path != "/metrics" or (self._is_local and not _is_loopback(_host_in(headers))):
            advice = f"the token is in {TOKEN_VARIABLE}, or in the URL that the console has printed"
            raise Refusal(401, f"this needs the header 'Authorization: Bearer TOKEN'; {advice}")


def refused(refusal: Refusal) -> JSONResponse:
    headers = {"www-authenticate": "Bearer"} if refusal.status == 401 else None
    return JSONResponse(
        {"detail": str(refusal).encode(errors="replace").decode()}, refusal.status, headers
    )


def _is_from_elsewhere(headers: Headers) -> bool:
    """A browser's own word holds also behind a proxy."""
    if site := headers.get("sec-fetch-site"):
        return site not in ("same-origin", "none")
    return "origin" in headers and headers["origin"].partition("://")[2] != headers.get("host")


def _host_in(headers: Headers) -> str:
    try:
        return urlsplit(f"//{headers.get('host', '')}").hostname or ""
    except ValueError:
        return ""


def _is_loopback(host: str) -> bool:
    try:
        return ip_address(host).is_loopback
    except ValueError:
        return host == "localhost"
