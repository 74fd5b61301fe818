"""Four guided lessons. The dashboard opens them, and examples/ has each as a script."""

from dataclasses import dataclass, field
from typing import Any


@dataclass(frozen=True)
class Lesson:
    title: str
    question: str
    watch: str
    explanation: str
    settings: dict[str, Any]
    variants: dict[str, dict[str, Any]] = field(default_factory=dict)
    """With any, the lesson is a comparison."""


MOMENTUM = Lesson(
    "Population momentum",
    "Families in this invented country shrink to two children by 2035. Does growth stop then?",
    "Watch the wide young cohorts climb the pyramid, and see when deaths catch up with births.",
    "No: it goes on for another 35 years. Past large families left many young adults, so births "
    "stay high although each woman has few. The old are still few, so deaths stay low. Growth ends "
    "only when the large cohorts grow old.",
    {"country": "example", "order": "split-fertility", "start": 2000, "end": 2100, "seed": 1},
)

ORDER = Lesson(
    "Why order matters",
    "The same people and the same rates, with only the order changed. Do the results differ?",
    "Compare the deaths, then the population. The bands show how much is only luck.",
    "Yes. With ageing first, everyone faces the risk of their age at the year's end, so more die. "
    "With death first, they face that of the year's start, so fewer do. The calendar order blends "
    "the two around each birthday, and lies between them.",
    {"initial_population": 100_000, "start": 2020, "end": 2030, "seed": 1},
    {
        "ageing first": {"order": "ageing-first"},
        "death first": {"order": "death,ageing,birth,divorce,marriage"},
        "calendar": {"order": "calendar"},
    },
)

SPLIT_FERTILITY = Lesson(
    "Why Split-Fertility works",
    "Both designs use the projection's own rates. Why does only one of them follow it?",
    "Compare each population with the dotted projection, and find where the births part.",
    "A fertility rate is per woman at the middle of a period. The intuitive design applies it all "
    "at the start, when a growing country has fewer women, and the missing children later have no "
    "children. Split-Fertility applies half at the start and half at the end, which is the mean.",
    {
        "country": "example",
        "clock": "5-year",
        "initial_population": 3_000,
        "start": 1950,
        "end": 2100,
        "seed": 1,
    },
    {"intuitive": {"order": "intuitive"}, "split-fertility": {"order": "split-fertility"}},
)

OLD_AGE = Lesson(
    "Who will have family in old age",
    "Fertility falls by 40% in 2025. When do more old people find themselves without children?",
    "Watch the share of those over 65 who have no living child, from the change onwards.",
    "Hardly at all for 25 years, and then steeply. Those who are old before 2050 had their "
    "children before the fall. The share with no close kin at all peaks later still, since it "
    "takes a generation without siblings. Kin in old age follow fertility decades earlier.",
    {
        "initial_population": 20_000,
        "start": 2020,
        "end": 2120,
        "seed": 1,
        "changes": "2025:fertility_scale=0.6",
    },
)

LESSONS = (MOMENTUM, ORDER, SPLIT_FERTILITY, OLD_AGE)
