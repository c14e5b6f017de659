"""Which requests are the user's own."""

import secrets
from dataclasses import dataclass, field
from email.message import Message

HOST = "127.0.0.1"
_NAMES = (HOST, "localhost")

HEADERS = {
    "Content-Security-Policy": (
        "default-src 'none'; script-src 'self'; style-src 'self'; img-src data:; "
        "connect-src 'self'; base-uri 'none'; form-action 'none'; frame-ancestors 'none'"
    ),
    "Cross-Origin-Resource-Policy": "same-origin",
    "Referrer-Policy": "same-origin",
    "X-Content-Type-Options": "nosniff",
    "Cache-Control": "no-store",
}


@dataclass(frozen=True)
class Guard:
    """The token is in every address. A cookie would go to this machine's other ports too."""

    port: int
    token: str = field(default_factory=lambda: secrets.token_urlsafe(24), repr=False)

    @property
    def address(self) -> str:
        return f"http://{HOST}:{self.port}/?token={self.token}"

    def objection(self, headers: Message, token: str) -> str | None:
        """Why a request is refused, if it is."""
        # Another site can point its own name at this machine, but cannot change these two.
        own = {f"{name}:{self.port}".removesuffix(":80") for name in _NAMES}
        hosts = headers.get_all("Host", [])
        if len(hosts) != 1 or hosts[0].lower() not in own:
            return f"This app answers only as {HOST}:{self.port}."
        if any(origin != f"http://{hosts[0]}" for origin in headers.get_all("Origin", [])):
            return "This app answers only its own page."
        if not secrets.compare_digest(token.encode(errors="replace"), self.token.encode()):
            return "Open the whole address that `pixrs app` printed, with its token."
        return None
