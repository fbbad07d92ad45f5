"""Asks a console for its robots' status."""

import json
import os
from dataclasses import fields
from http.client import HTTPConnection, HTTPException, HTTPSConnection
from urllib.parse import parse_qs, urlsplit

from ..errors import EuclidError, InputError
from ..fleet.status import RobotStatus
from . import TOKEN_VARIABLE


def statuses_at(url: str, timeout: float) -> dict[str, RobotStatus]:
    """The token is the URL's, or else the variable's. No proxy and no redirect gets to see it."""
    try:
        parts = urlsplit(url if "://" in url else f"http://{url}")
        kind = HTTPSConnection if parts.scheme == "https" else HTTPConnection
        connection = kind(parts.hostname or "", parts.port, timeout=timeout)
    except (ValueError, HTTPException) as error:
        raise InputError(f"--url must be that of a console: {error}") from None
    token = parse_qs(parts.fragment).get("token", [os.environ.get(TOKEN_VARIABLE, "").strip()])[0]
    try:
        path = f"{parts.path.rstrip('/')}/api/robots"
        connection.request("GET", path, headers={"Authorization": f"Bearer {token}"})
        response = connection.getresponse()
        rows = json.load(response)
        if response.status != 200:
            raise InputError(f"{parts.netloc} refuses: {rows['detail']}")
        keys = [field.name for field in fields(RobotStatus)]
        return {row["name"]: RobotStatus(*(row[key] for key in keys)) for row in rows}
    except InputError:
        raise
    except (OSError, HTTPException, ValueError, LookupError, TypeError) as error:
        raise EuclidError(f"no console answers at {parts.netloc}: {error}") from None
    finally:
        connection.close()
