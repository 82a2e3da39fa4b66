from argparse import ArgumentParser, Namespace

from labuncert import parallel
from labuncert.cli.database import open_database
from labuncert.cli.output import add_format_option, print_estimates, warn

HELP = "recompute every stored test now, and print the estimates"


def configure(parser: ArgumentParser) -> None:
    add_format_option(parser)


@parallel.allowed()
def run(arguments: Namespace) -> int:
    open_database()
    from labuncert.catalog.models import Test
    from labuncert.estimates.computing import recompute

    names = dict(Test.objects.filter(retired_on=None).values_list("pk", "name"))
    figures = recompute(names)
    print_estimates(filter(None, figures.values()), arguments.format)
    failed = [names[pk] for pk, figure in figures.items() if figure is None]
    if failed:
        warn(f"These tests could not be computed: {', '.join(failed)}")
    return 1 if failed else 0
