"""Write an ensemble's report as one HTML page that works offline."""

from argparse import ArgumentParser, Namespace

from pixrs.cli import options, picture_options
from pixrs.support.wording import printable


def add_arguments(parser: ArgumentParser) -> None:
    options.add_ensemble(parser)
    options.add_output(parser, "the page to write, ending in .html")
    picture_options.add(parser)
    options.add_quiet(parser)


def run(args: Namespace) -> None:
    from pixrs.api.functions import load
    from pixrs.presentation.report.page import write_report

    ensemble = load(args.ensemble)
    backdrop = picture_options.backdrop(args, ensemble)
    write_report(ensemble, args.output, backdrop=backdrop, progress=not args.quiet)
    print(printable(str(args.output)))
