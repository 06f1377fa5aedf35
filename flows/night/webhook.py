"""Delivering one alert: as JSON to a plain address, and through apprise to chat services and e-mail."""

import json
import logging
import warnings
from http.client import HTTPException
from typing import Any
from urllib.error import HTTPError
from urllib.parse import urlsplit
from urllib.request import HTTPRedirectHandler, Request, build_opener

from psvreg.schemas.errors import PsvregError

WEBHOOK_VARIABLE = "PSVREG_WEBHOOK"
_TIMEOUT = 15
_TITLES = {"newly_undersized": "psvreg: newly undersized valves", "run_failed": "psvreg: a run failed"}


class NotTaken(Exception):
    """The address often holds a secret, so the message does not repeat it."""

    def __init__(self, reason: str, *, has_answered: bool = False) -> None:
        super().__init__(reason)
        self.has_answered = has_answered


class _NoRedirects(HTTPRedirectHandler):
    """Following one would turn the POST into a GET, and drop its body."""

    def redirect_request(self, *_: Any, **__: Any) -> None:
        return None


def _is_plain(url: str) -> bool:
    return url.lower().startswith(("http://", "https://"))


def _service(url: str) -> Any:
    """Empty if apprise does not know the address."""
    import apprise

    # Its warnings quote the address, and its messages would link to pictures on the internet.
    logging.getLogger("apprise").disabled = True
    asset = apprise.AppriseAsset(
        app_id="psvreg", app_desc="psvreg", image_url_mask="", image_url_logo="", http_redirects=False, async_mode=False
    )
    with warnings.catch_warnings():
        # It imports all its services, and some use what is deprecated.
        warnings.simplefilter("ignore")
        return apprise.Apprise(url, asset=asset)


def check_address(url: str) -> None:
    try:
        is_known = bool(urlsplit(url).hostname) if _is_plain(url) else "://" in url and len(_service(url)) > 0
    except ValueError:
        is_known = False
    if not is_known:
        raise PsvregError(
            "The webhook must be an address that starts with http:// or https://, or one of apprise's, such as "
            "workflows:// for Teams, slack:// or mailtos://."
        )


def _post(url: str, alert: dict[str, Any], key: str) -> None:
    # Chat services read `text` as markup, in which these three could ping people or pose as links.
    plain = alert["text"].replace("&", "&amp;").replace("<", "&lt;").replace(">", "&gt;")
    headers = {"Content-Type": "application/json", "Idempotency-Key": key}
    try:
        request = Request(url, json.dumps(alert | {"text": plain}).encode(), headers)
        build_opener(_NoRedirects).open(request, timeout=_TIMEOUT).close()
    except HTTPError as error:
        moved = ", a redirect: give the address that it leads to" * (300 <= error.code < 400)
        error.close()
        raise NotTaken(f"it answered {error.code}{moved}", has_answered=True) from None
    except (OSError, HTTPException, ValueError) as error:
        raise NotTaken(str(getattr(error, "reason", type(error).__name__))) from None


def deliver(url: str, alert: dict[str, Any], key: str) -> None:
    """`alert` has an `event` and a `text`. `key` is the same each time that one alert is sent."""
    if _is_plain(url):
        return _post(url, alert, key)
    title = _TITLES[alert["event"]]
    if not _service(url).notify(alert["text"], title, notify_type="warning", body_format="text"):
        # Apprise does not say which, and one wrong recipient must hold up no later alert.
        raise NotTaken("the service refused it or one of its recipients, or did not answer", has_answered=True)
