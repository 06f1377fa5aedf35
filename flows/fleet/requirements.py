"""What a run on Dask needs of this machine and of the workers. Importing this imports neither Dask nor Prefect."""

import socket
from importlib.metadata import version
from importlib.util import find_spec
from pathlib import Path
from urllib.parse import urlsplit

from psvreg.schemas.errors import PsvregError

_LOOPBACK = ("127.0.0.1", "::1", "localhost")


def check_scheduler(address: str) -> None:
    # Given no address, as by an unset variable, Dask would start a cluster of its own.
    if not address.strip():
        raise PsvregError("--scheduler needs an address, such as tcp://HOST:8786.")
    if find_spec("prefect_dask") is None:
        raise PsvregError('--scheduler needs the extra "dask". In psvreg\'s folder: pip install ".[dask]"')


def check_version(wanted: str) -> None:
    if (found := version("psvreg")) != wanted:
        raise PsvregError(f"The worker has psvreg {found}, and the run has {wanted}.")


def check_shared(folder: str) -> None:
    """The run has just made it, so a worker with a disk of its own under the same path does not have it."""
    if not Path(folder).is_dir():
        raise PsvregError(f"The worker does not see {folder}. It needs the same files under the same paths.")


def check_server(api_url: str) -> None:
    """A server on the run's loopback, as the embedded one is, serves only workers on that machine."""
    server = urlsplit(api_url)
    if server.hostname in _LOOPBACK and server.port:
        try:
            socket.create_connection((server.hostname, server.port), timeout=10).close()
        except OSError:
            raise PsvregError(
                f"The worker cannot reach Prefect at {api_url}. Set PREFECT_API_URL to a server that it can."
            ) from None
