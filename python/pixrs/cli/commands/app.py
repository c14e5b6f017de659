"""Model a lens by hand, in the browser.

Serves one page on this machine, prints its address and opens it. Every change there refits the
lens. Files are saved beside LENS_FILE, or else in the current folder. Ctrl-C ends it.
"""

import sys
from argparse import ArgumentParser, Namespace
from contextlib import suppress
from pathlib import Path

from pixrs.cli import options


def add_arguments(parser: ArgumentParser) -> None:
    parser.add_argument(
        "lens_file", type=Path, nargs="?", metavar="LENS_FILE", help="a lens file or a table"
    )
    parser.add_argument("--image", type=Path, metavar="FILE", help="a FITS, PNG or JPEG picture")
    parser.add_argument(
        "--pixel-size",
        type=float,
        metavar="ARCSEC",
        help="of a picture without sky coordinates (default: the page asks)",
    )
    parser.add_argument(
        "--port", type=options.whole_number(0), default=0, metavar="N", help="default: any free one"
    )
    parser.add_argument("--no-browser", action="store_true", help="only print the address")


def run(args: Namespace) -> None:
    import threading
    import webbrowser

    from pixrs.app.desk import Desk
    from pixrs.app.server import Server
    from pixrs.fitting.interrupts import interruptible

    desk = Desk(args.lens_file, args.image, args.pixel_size)
    with Server(desk, args.port) as server, suppress(KeyboardInterrupt), interruptible():
        print(server.guard.address, flush=True)
        print("Open this address in a browser. Ctrl-C ends the app.", file=sys.stderr)
        if not args.no_browser:
            # Some browsers return only when their window is closed.
            address = [server.guard.address]
            threading.Thread(target=webbrowser.open, args=address, daemon=True).start()
        server.serve_forever()
