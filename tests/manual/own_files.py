"""Invented stand-ins for the reader's own files, under the names that the manual gives them."""

import gzip
import shutil

from kintown.synthesis import iterative, rules
from tests.data.invented import (
    AGES,
    BIRTHS,
    FILES,
    HAZARDS,
    counts,
    fertility,
    sterbetafel,
    text,
    workbook,
    zipped,
)
from tests.data.reader.test_people import IPUMS, OPOP, PUMS
from tests.helpers import ROOT

_IMITATED = {name.partition("#")[0]: content for name, (*_, content) in FILES.items()}
_PEOPLE = list(counts("{}-{}", "{}+"))
_PERIODS = ["2015-2020", "2020-2025", "2025-2030"]


def _un_death_rates(sex):
    rows = [[404, "Kenya", age, *[HAZARDS[sex][age]] * 3] for age in (0, 1, *range(5, 101, 5))]
    return text([["country_code", "name", "age", *_PERIODS], *rows], "\t")


COPIES = {
    "census.csv": iterative.EXAMPLE["ages"],
    "persons.csv": rules.EXAMPLE["persons"],
    "households.csv": rules.EXAMPLE["households"],
    "scenario.toml": ROOT / "examples/fewer_births.toml",
}
CONTENTS = {
    "policy.toml": "start = 2025\nend = 2035\n[[changes]]\nyear = 2030\nfertility_scale = 0.8\n",
    "ages.csv": text([["sex", "age", "persons"], *_PEOPLE]),
    "sizes.csv": "size,households\n1,2300\n2,2900\n3,3900\n",
    "survey.csv": "wave,dwelling,sex,years\n3,7,2,35\n3,7,1,36\n3,9,2,70\n2,7,2,34\n",
    "usa_00001.csv.gz": gzip.compress(IPUMS.encode()),
    "psam_p11.csv": PUMS,
    "result.opop": OPOP,
    "fltper_1x1.txt": _IMITATED["fltper.txt"],
    "mltper_1x1.txt": _IMITATED["mltper.txt"],
    "SWEasfrRR.txt": _IMITATED["asfr.txt"],
    "data.csv": _IMITATED["who.csv"],
    "F.csv": _IMITATED["ssa_F.csv"],
    "M.csv": _IMITATED["ssa_M.csv"],
    "mort": _IMITATED["mort"],
    "B01001-Data.csv": _IMITATED["acs.csv"],
    "mxF.txt": _un_death_rates("Female"),
    "mxM.txt": _un_death_rates("Male"),
    "weiblich.xlsx": workbook(weiblich=sterbetafel("Female")),
    "männlich.xlsx": workbook(männlich=sterbetafel("Male")),
    "GRC_ASFR.txt": text([
        ["Country", "Year1", "Year2", "Age", "AgeInt", "AgeDef", "RefCode", "ASFR"],
        *(["GRC", 2010, 2010, age, 5, "ACY", source, n / 1000]
          for source in ("GRC_01", "GRC_02") for age, n in BIRTHS.items()),
    ]),
    "export.csv": text([
        ["LocationId", "Location", "IndicatorId", "Variant", "Time", "Sex", "Age", "Value"],
        *(row for year in range(2020, 2031)
          for row in fertility(404, "Kenya", 17, "Median", year, "Both sexes")),
    ]),
    "table10.xlsx": workbook(Data=[
        ["Continent, country or area, year, code and age of mother", "Rate\nTaux"],
        ["Japan - Japon"], ["2019 (C)"], *fertility(), ["Elsewhere"], ["2018 (C)"], *fertility(),
    ]),
    "demo_frate.tsv.gz": gzip.compress(text([
        ["freq,unit,age,geo\\TIME_PERIOD", "2020 "],
        *([f"A,NR,Y{age}-{age + 4},{place}", n / 1000]
          for place in ("SE", "FR") for age, n in BIRTHS.items()),
    ], "\t").encode()),
    "rates.csv": text([
        ["DATAFLOW", "MEASURE: Measure", "REGION: Region", "TIME_PERIOD: Time", "AGE: Age",
         "OBS_VALUE"],
        *fertility("X:Y(1.0)", "1: Fertility rate", "2: Victoria", 2020, age="A: {} - {}"),
    ]),
    "13100418-eng.zip": zipped({"13100418.csv": text([
        ["REF_DATE", "GEO", "DGUID", "Characteristics", "UOM", "SCALAR_ID", "VALUE"],
        *([2020, "Canada", "X", f"Age-specific fertility rate, females {age} to {age + 4} years",
           "Rate per 1,000", 0, n] for age, n in BIRTHS.items()),
    ])}),
    "deaths.txt": text([
        ["Notes", "Single-Year Ages", "Single-Year Ages Code", "Sex", "Sex Code", "Deaths",
         "Population", "Crude Rate"],
        *(["", f"{age} years", age, sex, sex[0], round(rates[age] * 1e5), 100_000,
           round(rates[age] * 1e5, 1)] for sex, rates in HAZARDS.items() for age in AGES),
        ["---"],
    ], "\t"),
    "3101051.xlsx": workbook(Data1=[
        ["", *(f"Population ; {sex} ; {age} ;" for sex, age, _ in _PEOPLE)],
        *([name, *["Persons"] * len(_PEOPLE)] for name in ("Unit", "Series Type", "Series ID")),
        *([date, *(n for *_, n in _PEOPLE)] for date in ("2020-06-01", "2021-06-01")),
    ]),
    "12411-0013.csv": text([
        ["GENESIS-Tabelle: 12411-0013"], ["Bevölkerung"], ["", "", "", "Bremen", "Hamburg"],
        *([f"31.12.{year}", {"Female": "weiblich", "Male": "männlich"}[sex], age, n, n]
          for year in (2020, 2021) for sex, age, n in counts("{} bis {} Jahre", "{} Jahre und mehr")
        ),
        ["__________"],
    ], ";"),
    "table.px": _IMITATED["table.px"].replace(
        'HEADING="age";', 'HEADING="year","age";\nVALUES("year")="2020";'
    ),
}  # fmt: skip


def write_own_files(folder):
    for name, source in COPIES.items():
        shutil.copy(source, folder / name)
    for name, content in CONTENTS.items():
        (folder / name).write_bytes(content if isinstance(content, bytes) else content.encode())
