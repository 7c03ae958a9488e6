"""Build households from aggregate tables, with no sample."""

from argparse import ArgumentParser, Namespace

from synthdash.assembly import METHODS
from synthdash.assembly.solve import DEFAULTS
from synthdash.cli.outputs import add_output_flags, add_running_flags, save
from synthdash.cli.terminal import progress_bar, warn
from synthdash.core.checks import checked_seed, number, whole
from synthdash.models.assembly import AssemblyModel

_COUNTS = ("trials", "repeats", "tabu_iterations")


def configure(parser: ArgumentParser) -> None:
    """Declare the command's arguments."""
    add, parameters = parser.add_argument, AssemblyModel.param
    add("folder", metavar="TABLES", help="a folder of tables, as tabulate writes them")
    add("--method", choices=METHODS, default=next(iter(METHODS)), help="default: %(default)s")
    for name in _COUNTS:
        about = f"{parameters[name].doc} Default: %(default)s."
        add(_flag(name), type=int, metavar="N", default=getattr(DEFAULTS, name), help=about)
    add("--sigma", type=float, help="barthelemy-toint: the penalty (default: the best of several)")
    for name in ("single_years", "links"):
        add(_flag(name), action="store_true", help=parameters[name].doc)
    add("--seed", type=int, default=0, help="default: %(default)s")
    add_output_flags(parser)
    add_running_flags(parser)


def run(arguments: Namespace) -> None:
    """Assemble, write, and print the errors."""
    model = AssemblyModel.from_files(
        arguments.folder,
        method=arguments.method,
        single_years=arguments.single_years,
        links=arguments.links,
        sigma=None if arguments.sigma is None else number(arguments.sigma, "--sigma"),
        seed=checked_seed(arguments.seed, "--seed"),
        **{
            name: whole(getattr(arguments, name), _flag(name), *AssemblyModel.param[name].bounds)
            for name in _COUNTS
        },
    )
    with progress_bar("Assembling") as progress:
        warnings = save(
            model, arguments, progress, workers=arguments.workers, scheduler=arguments.scheduler
        )
    warn(warnings)
    print(model.result.summary)
    errors = model.result.errors[["wanted", "obtained", "pgp", "aapd", "passes"]].reset_index()
    formats = dict.fromkeys(("wanted", "obtained"), "{:,.0f}".format)
    print(errors.to_string(index=False, formatters=formats, float_format="{:.2%}".format))
    print(f"Written to {arguments.out}.")


def _flag(name: str) -> str:
    return "--" + name.replace("_", "-")
