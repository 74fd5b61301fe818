"""IPUMS NHGIS extracts, whose headings are codes. They are known only to be refused."""

from ..block import Headed
from ..grid import Grid

NAME = "IPUMS NHGIS"


def read(grid: Grid) -> None:
    found = Headed.find(grid, "GISJOIN", r"[a-z]\w\w[a-z]{0,2}\d{3,4}")
    if found and found.body.numeric[0].any():  # Otherwise a second header explains the codes.
        raise grid.source.error(
            "its columns have NHGIS codes in place of ages and sexes, and the codebook is not "
            "read. Download table B01001 from the US Census Bureau, or head the columns as "
            "`Male 5-9`."
        )
