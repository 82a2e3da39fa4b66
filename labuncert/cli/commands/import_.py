from argparse import ArgumentParser, Namespace
from pathlib import Path

from labuncert import parallel
from labuncert.cli.database import open_database
from labuncert.cli.output import add_format_option, print_rows, warn
from labuncert.cli.reading import add_reading_options, read_calibrators, read_options

HELP = "store the results of IQC exports, create what the catalog lacks, and queue the recompute"


def configure(parser: ArgumentParser) -> None:
    parser.add_argument("files", nargs="+", type=Path, metavar="FILE")
    parser.add_argument("--calibrators", type=Path, metavar="FILE", help="the calibrator certificates")
    parser.add_argument(
        "--use-profiles", action="store_true", help="read each file with the choices saved on the import page"
    )
    add_format_option(parser)
    add_reading_options(parser)


@parallel.allowed()
def run(arguments: Namespace) -> None:
    options = read_options(arguments)
    open_database()
    from labuncert.catalog.certificates import import_certificates
    from labuncert.core.access import COMMAND_LINE
    from labuncert.iqc.importing import import_files
    from labuncert.readers.questions import in_file

    path = arguments.calibrators
    certificates = read_calibrators(path, options)
    warnings: list[str] = []

    def store_certificates(imports: object) -> None:
        if certificates:
            with in_file(path.name):
                stored = import_certificates(COMMAND_LINE, certificates)
            warnings.extend(f"{path.name}: {warning}" for warning in stored.warnings)

    files = [(file.name, file) for file in arguments.files]
    outcome = import_files(
        COMMAND_LINE, files, options, use_profiles=arguments.use_profiles, also=store_certificates
    )
    for warning in (*outcome.warnings, *warnings):
        warn(warning)
    print_rows(outcome.rows, arguments.format)
