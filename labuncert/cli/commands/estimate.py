from argparse import ArgumentParser, ArgumentTypeError, Namespace
from contextlib import suppress
from datetime import date, datetime
from pathlib import Path

from labuncert import parallel
from labuncert.cli.output import add_format_option, print_estimates, warn
from labuncert.cli.reading import add_reading_options, read_calibrators, read_options

HELP = "compute each test's uncertainty from IQC exports, and store nothing"


def _date(text: str) -> date:
    for form in ("%Y-%m-%d", "%d.%m.%Y"):
        with suppress(ValueError):
            return datetime.strptime(text.replace(" ", ""), form).date()
    raise ArgumentTypeError(f"“{text}” is not a date; write 2025-12-31 or 31.12.2025")


def configure(parser: ArgumentParser) -> None:
    parser.add_argument("files", nargs="+", type=Path, metavar="FILE")
    parser.add_argument("--calibrators", type=Path, metavar="FILE", help="the calibrator certificates")
    parser.add_argument("--from", dest="first", type=_date, metavar="DATE")
    parser.add_argument("--to", dest="last", type=_date, metavar="DATE")
    parser.add_argument("--pooling", choices=["auto", "rms", "weighted"], default="auto")
    parser.add_argument("--scale", choices=["relative", "absolute"], default="relative")
    parser.add_argument("--exclude-suspects", action="store_true", help="show the figures without suspects")
    add_format_option(parser)
    add_reading_options(parser)


@parallel.allowed()
def run(arguments: Namespace) -> None:
    from labuncert.cli.file_estimates import estimate_files
    from labuncert.metrology.inputs import Rules, Setup
    from labuncert.metrology.periods import Period

    period = Period.between(arguments.first, arguments.last)
    common = Setup("", period=period, scale=arguments.scale, rules=Rules(pooling=arguments.pooling))
    options = read_options(arguments)
    estimates, rows = estimate_files(
        [(file.name, file) for file in arguments.files],
        options,
        certificates=read_calibrators(arguments.calibrators, options),
        common=common,
        exclude_suspects=arguments.exclude_suspects,
        warn=warn,
    )
    print_estimates(estimates, arguments.format, rows)
