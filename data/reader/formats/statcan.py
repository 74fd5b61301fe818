"""Statistics Canada's CSV for database loading, in English or French."""

from ..block import Block, Headed, powers_of_ten
from ..grid import Grid

NAME = "Statistics Canada"
_YEAR, _UNIT, _VALUE = "REF_DATE|PÉRIODE DE RÉFÉRENCE", "UOM|UNITÉ DE MESURE", "VALUE|VALEUR"


def read(grid: Grid) -> Block | None:
    if not (sheet := Headed.find(grid, _YEAR, "DGUID", _UNIT, _VALUE)):
        return None
    down = sheet.labels(year=_YEAR, geography="G[EÉ]O")
    down |= sheet.columns(range(sheet.at("DGUID")[0] + 1, sheet.at(_UNIT)[0] + 1))
    exponents = sheet.labels(scale="SCALAR_ID|IDENTIFICATEUR SCALAIRE")
    scale = powers_of_ten(exponents["scale"], sheet.body) if exponents else 1
    return sheet.block(down, sheet.at(_VALUE), across=[], scale=scale)
