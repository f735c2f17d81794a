"""A survey's paths and fsspec URLs as local files."""

from __future__ import annotations

import contextlib
import re
import tempfile
from collections.abc import Iterator, Mapping
from pathlib import Path
from typing import Any

import fsspec

# Seconds that a web server may stay silent. It is aiohttp's default limit for a whole request.
_PATIENCE = 300


def is_url(name: str) -> bool:
    return "://" in name


def is_remote(name: str) -> bool:
    return is_url(name) and not name.startswith(("file://", "local://"))


def parts_of(location: str) -> list[str]:
    """The names in a path or URL, none of which leads upwards or holds a URL's secrets."""
    if is_url(location):
        location = re.sub(r"(?<=://)[^/]*@", "", location).partition("?")[0]
    parts = (part.replace(":", "") for part in re.split(r"[/\\]", location))
    return [part for part in parts if part not in ("", ".", "..")] or ["unnamed"]


@contextlib.contextmanager
def local_file(location: str, storage_options: Mapping[str, Any]) -> Iterator[str]:
    """A path for the input. A remote one is fetched whole, since all of it is going to be read."""
    if not is_url(location):
        yield location
        return
    if location.startswith(("http://", "https://")):
        storage_options = _with_time_for_a_large_file(storage_options)
    file_system, path = fsspec.core.url_to_fs(location, **storage_options)
    if not is_remote(location):
        yield path
        return
    with tempfile.TemporaryDirectory(prefix="oldzip-") as folder:
        copy = Path(folder, parts_of(path)[-1])
        # This takes one request. `open` would ask for ranges, which a web server may ignore.
        file_system.get_file(path, str(copy))
        if not copy.is_file():
            raise IsADirectoryError("the URL names a folder")
        yield str(copy)


def _with_time_for_a_large_file(storage_options: Mapping[str, Any]) -> Mapping[str, Any]:
    import aiohttp  # Only web addresses need it.

    timeout = aiohttp.ClientTimeout(total=None, sock_connect=_PATIENCE, sock_read=_PATIENCE)
    client = {"timeout": timeout, **(storage_options.get("client_kwargs") or {})}
    return {**storage_options, "client_kwargs": client}
