import errno
import os
import socket
from contextlib import suppress
from importlib.util import find_spec

import click

from qcpmodel.base.errors import InputError, missing_extra
from qcpmodel.cli import options
from qcpmodel.cli.exits import say
from qcpmodel.cli.help import subcommand
from qcpmodel.cli.inputs import reading_options, stated_hints
from qcpmodel.formats.hints import Hints

LOOPBACK = "127.0.0.1"
# A browser keeps the page's work by its address, so that should be the same each time.
USUAL_PORT = 8081


@subcommand("serve", "", "rota.xlsx --port 9000")
@click.argument("file", type=options.INPUT, required=False)
@click.option(
    "--port",
    type=click.IntRange(0, 65535),
    metavar="P",
    help=f"0 is any free one.  [default: {USUAL_PORT}, if it is free]",
)
@reading_options
def command(file: str | None, port: int | None) -> None:
    """Serve a page for editing and solving squares, to this machine only, until Ctrl-C."""
    if not all(map(find_spec, ("starlette", "uvicorn", "openpyxl"))):
        raise missing_extra("serve", "web")
    if not file and stated_hints() != Hints():
        raise click.UsageError("the flags for reading need a FILE")
    from qcpmodel.web.files import first_square
    from qcpmodel.web.server import Site

    start = first_square(file, stated_hints()) if file else None
    with _listener(port) as listener:
        click.echo(f"http://{LOOPBACK}:{listener.getsockname()[1]}/")
        say("open that address in a browser; Ctrl-C ends the server")
        Site(listener, start).serve()


def _listener(port: int | None) -> socket.socket:
    if port is None:
        with suppress(OSError):
            return socket.create_server((LOOPBACK, USUAL_PORT))
    try:
        return socket.create_server((LOOPBACK, port or 0))
    except OSError as error:
        cause = "it is already in use" if error.errno == errno.EADDRINUSE else os.strerror(error.errno or 0)
        raise InputError(f"cannot listen on port {port}: {cause}; see --port") from None
