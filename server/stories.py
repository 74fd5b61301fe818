"""One person's life story and family tree."""

import numpy as np

from ..agents import Person
from ..base.units import FEMALE, NONE, SEXES, YEAR
from ..experiments.reports import COLOURS
from ..model import TownModel
from .charts import INK, chart
from .widgets import Option

_NAMES = {
    "female": "Ada Bea Cara Dina Eve Fay Gita Hana Iris Joy Kim Lena Mia Nia Opal Pia Rose Tess",
    "male": "Abe Ben Carl Dev Eli Finn Gus Hugo Ian Joe Kit Leo Max Ned Omar Paul Raj Sam Tom Vik",
}
_MOST_IN_A_ROW = 12
_GENERATIONS = ("Grandparents", "Parents", "Own generation", "Children", "Grandchildren")


def first_name(person: Person) -> str:
    """Made up from the id, to make people easier to follow."""
    names = _NAMES[person.sex].split()
    return names[person.id % len(names)]


def name(person: Person) -> str:
    return f"{first_name(person)} (no. {person.id})"


def life_story(model: TownModel, person: Person) -> list[str]:
    people, events = model.population.people, model.population.events
    parents = " and ".join(map(name, person.parents))
    story = [(people.born[person.id], f"Born to {parents}." if parents else "Born.")]
    story += [(people.born[child.id], f"{name(child)} was born.") for child in person.children]
    kinds = list(events.totals)
    for row in np.flatnonzero((events.person == person.id) | (events.other == person.id)):
        is_own = events.person[row] == person.id
        other_id = events.other[row] if is_own else events.person[row]
        other = "" if other_id == NONE else name(model.person(int(other_id)))
        town = model.population.town_map.name(events.town[row])
        telling = {
            "marriage": f"Became the partner of {other}.",
            "divorce": f"Parted from {other}.",
            "death": "Died." if is_own else f"Partner {other} died.",
            "emigration": "Emigrated." if is_own else f"Partner {other} emigrated.",
            "immigration": f"Arrived from abroad in {town}.",
            "move": f"Moved to a home in {town}.",
        }
        if kinds[events.kind[row]] in telling:
            story.append((events.date[row], telling[kinds[events.kind[row]]]))
    born, start = people.born[person.id], model.settings.start
    story.sort(key=lambda entry: entry[0])
    lines = [f"{date // YEAR}, age {(date - born) // YEAR}: {text}" for date, text in story]
    if people.gone[person.id] <= start * YEAR:
        lines.append(f"Gone before the run began in {start}.")
    return lines


def family_tree(person: Person) -> Option:
    """Five generations in rows. Circles are women and squares men; the gone are grey."""
    mates = [parent for child in person.children for parent in child.parents]
    rows = [
        [grandparent for parent in person.parents for grandparent in parent.parents],
        person.parents,
        [*person.siblings[: _MOST_IN_A_ROW - 4], person, *filter(None, [person.partner]), *mates],
        person.children,
        [grandchild for child in person.children for grandchild in child.children],
    ]
    places: dict[Person, tuple[float, int]] = {}
    for level, row in enumerate(rows):
        row = [each for each in dict.fromkeys(row) if each not in places][:_MOST_IN_A_ROW]
        places |= {each: ((n + 1) / (len(row) + 1), level) for n, each in enumerate(row)}

    index, links = {each: n for n, each in enumerate(places)}, []
    for each in places:
        links += [{"source": index[p], "target": index[each]} for p in each.parents if p in index]
        if each.partner in index and each.sex == SEXES[FEMALE]:
            style = {"color": COLOURS[2], "width": 4}
            links.append({"source": index[each], "target": index[each.partner], "lineStyle": style})
    text = {"color": INK, "fontSize": 13}
    only_text = {"axisLabel": text, "axisLine": {"show": False}, "axisTick": {"show": False}}
    below = {"show": True, "position": "bottom", "distance": 6, "backgroundColor": "white"}
    return chart(
        tooltip={"show": False},
        grid={"left": 104, "right": 0, "top": 0, "bottom": 12},
        xAxis={"min": 0, "max": 1, "show": False},
        yAxis={"type": "category", "data": _GENERATIONS, "inverse": True, **only_text},
        series={
            "type": "graph",
            "coordinateSystem": "cartesian2d",
            "lineStyle": {"color": "#9aa6b2", "width": 1.5},
            "label": below | text,
            "data": [_node(each, place, each is person) for each, place in places.items()],
            "links": links,
        },
    )


def _node(person: Person, place: tuple[float, int], is_centre: bool) -> Option:
    is_woman = person.sex == SEXES[FEMALE]
    colour = COLOURS[is_woman] if person.alive else "#b5bec7"
    return {
        "name": str(person.id),
        "value": place,
        "pick": person.id,
        "symbol": "circle" if is_woman else "roundRect",
        "symbolSize": 30 if is_centre else 22,
        "label": {"formatter": first_name(person) + (f" {person.age}" if person.alive else "")},
        "itemStyle": {"color": colour, "borderColor": INK, "borderWidth": 3 * is_centre},
    }
