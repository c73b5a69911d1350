"""Ask a web service, and turn each way in which that can fail into a clear message."""

import os
import ssl
import time
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager
from functools import cache
from typing import Any

import httpx

from hydrolib_io.errors import InputError

ADDRESSES = {
    "usgs": "https://api.waterdata.usgs.gov",
    "canada": "https://api.weather.gc.ca",
    "france": "https://hubeau.eaufrance.fr",
    "archive": "https://archive-api.open-meteo.com",
    "forecast": "https://api.open-meteo.com",
}
TIMEOUT = 60.0  # seconds of silence
RETRIES = 2
PAUSE = 1.0  # seconds before the first retry; it then doubles
MOST_PAGES = 200

QUOTA = "has refused, because your quota of requests is used up. Try again in an hour"
SLOW = "did not answer in time. Try again later"
OFFLINE = "could not be reached. Check the connection"
CUT_SHORT = "sent a reply that was cut short or damaged. Try again"
FAULTY = "has a server error. Try again later"


class ServiceError(InputError):
    """A service gave no usable reply. An earlier one may stand in."""


class QuotaError(ServiceError):
    """A service replied with HTTP 429. Its `reason` may tell which limit was reached."""

    def __init__(self, message: str, reason: str = "") -> None:
        super().__init__(message)
        self.reason = reason


def address(service: str) -> str:
    """Return a service's root. HYDROLIB_USGS_URL and its like name a mirror instead."""
    return os.environ.get(f"HYDROLIB_{service.upper()}_URL", ADDRESSES[service]).rstrip("/")


@cache
def _certificates() -> ssl.SSLContext:
    """Loading them takes longer than a reply does, so it is done once."""
    return httpx.create_ssl_context()


def get_json(
    who: str,
    url: str,
    query: Mapping[str, Any] | None = None,
    *,
    before: Callable[[], None] = lambda: None,
) -> Any:
    """Return a reply's JSON. A fault that may pass is tried again, and each try calls `before`."""
    for attempt in range(RETRIES + 1):
        time.sleep(PAUSE * (2**attempt // 2))
        before()
        try:
            reply = httpx.get(
                url, params=query, timeout=TIMEOUT, follow_redirects=True, verify=_certificates()
            )
            if reply.is_success:
                return reply.json()
        except (httpx.HTTPError, ValueError) as error:
            cause = cause_of(error)
            continue
        said = f"HTTP {reply.status_code}: {' '.join(reply.text.split())[:200]}"
        if reply.status_code == 429:
            raise QuotaError(f"{who} {QUOTA} ({said}).", reply.text)
        if not reply.is_server_error:
            raise ServiceError(f"{who} refused the request ({said}). Check what you asked for.")
        cause = f"{FAULTY} (HTTP {reply.status_code})"
    raise ServiceError(f"{who} {cause}.")


def cause_of(error: BaseException | None) -> str:
    """Name the fault behind an error, or behind those that led to it."""
    while error is not None:
        if isinstance(error, httpx.TimeoutException):
            return SLOW
        if isinstance(error, httpx.ConnectError | httpx.ProxyError):
            return OFFLINE
        if isinstance(error, httpx.HTTPError | ValueError):
            return CUT_SHORT
        error = error.__cause__
    return FAULTY


@contextmanager
def understanding(who: str) -> Iterator[None]:
    """Report a reply that lacks what it should hold."""
    try:
        yield
    except InputError:
        raise
    except (LookupError, TypeError, ValueError, AttributeError) as error:
        raise ServiceError(
            f"{who} sent a reply in a form that is not known ({error!r:.80}). Try again later, or "
            "download the record as a file."
        ) from None
