"""`kintown data`."""

from typing import Annotated

import typer

app = typer.Typer(help="Get and inspect input data.", no_args_is_help=True)


@app.command()
def fetch(
    source: Annotated[
        str | None,
        typer.Argument(
            metavar="[PATH]", help="The package's archive, folder or URL. Default: CRAN."
        ),
    ] = None,
) -> None:
    """Get the UN's World Population Prospects 2019: the R package wpp2019 1.1-1."""
    from ..data.sources import wpp_files

    print(f"The UN's data is in {wpp_files.fetch(source)}")


@app.command()
def countries() -> None:
    """List the UN's countries and their codes."""
    from ..data.sources.wpp import country_names

    for code, name in sorted(country_names().items(), key=lambda country: country[1]):
        print(f"{code:3}  {name}")


@app.command()
def check(
    file: Annotated[str, typer.Argument(help="A table: FILE, FILE#SHEET or FILE#key=value.")],
    sheet: Annotated[str | None, typer.Option(metavar="NAME", help="A workbook's sheet.")] = None,
    kind: Annotated[
        str | None,
        typer.Option(
            "--as",
            metavar="KIND",
            help="mortality, fertility, marriage, divorce, migration, density, dates or table. "
            "Default: what the headings say.",
        ),
    ] = None,
) -> None:
    """Say how a table is understood, with a figure such as life expectancy to judge it by."""
    from ..data.check_files import check_file
    from ..data.reader import Source

    source = Source.parse(file)
    print(*check_file(source.with_option("sheet", sheet) if sheet else source, kind), sep="\n")
