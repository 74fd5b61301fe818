"""Elsheikh (2023) with one object per person, sharing no code with Kintown.

It reads the paper as docs/papers.md does, but keeps the paper's exact ages.
"""

import math
import random
from collections import Counter

DIVORCE = [0, 1, 0.9, 0.5, 0.4, 0.2, 0.1, 0.03, 0.01, 0.001, 0.001, 0.001, 0.001, 0, 0, 0]
MARRIAGE = [0, 0.16, 0.5, 1, 0.8, 0.7, 0.66, 0.5, 0.4, 0.2, 0.1, 0.05, 0.01, 0, 0, 0]


class House:
    def __init__(self, town):
        self.town, self.occupants = town, []


class Human:
    def __init__(self, age, male):
        self.age, self.male = age, male
        self.partner = self.house = None
        self.children = []
        self.since_birth = math.inf

    def move(self, house):
        if self.house:
            self.house.occupants.remove(self)
        self.house = house
        if house:
            house.occupants.append(self)


def age_factor(man, woman):
    gap = man.age - woman.age
    if gap >= 5:
        return 1 / (gap - 5 + 1)
    return -1 / (gap + 2 - 1) if gap <= -2 else 1


def marriage_weight(man, woman):
    distance = sum(abs(a - b) for a, b in zip(man.house.town, woman.house.town, strict=True))
    his, hers = (sum(child.house is p.house for child in p.children) for p in (man, woman))
    children = min(math.exp(-his) * math.exp(-hers) * math.exp(his * hers), 1000)
    return math.exp(-4 * distance) * children * age_factor(man, woman)


class PlainModel:
    def __init__(self, size, steps_a_year, density, fertility, seed):
        self.random, self.dt, self.fertility = random.Random(seed), 1 / steps_a_year, fertility
        self.counts, self.houses = Counter(), []
        self.people = [
            Human(abs(self.random.gauss(0, 25)), self.random.random() < 0.5) for _ in range(size)
        ]
        women = self.singles(male=False)
        for man in self.singles(male=True):
            if self.random.random() < 0.8 and women:
                self.pair(man, women, age_factor)
        towns = [(row, column) for row in range(12) for column in range(8)]
        for adult in self.people:
            if adult.age >= 18 and not adult.house:
                adult.move(self.empty_house(self.random.choices(towns, density)[0]))
                if adult.partner:
                    adult.partner.move(adult.house)
        wives = [person for person in self.people if person.partner and not person.male]
        for child in self.people:
            if child.age < 18:
                fitting = [
                    wife
                    for wife in wives
                    if min(wife.age, wife.partner.age) >= child.age + 18.75
                    and wife.age < 45 + child.age
                ]
                self.give(self.random.choice(fitting), child)

    def singles(self, male):
        return [p for p in self.people if p.male == male and p.age >= 18 and not p.partner]

    def empty_house(self, town):
        empty = [house for house in self.houses if not house.occupants and house.town == town]
        if empty:
            return self.random.choice(empty)
        self.houses.append(House(town))
        return self.houses[-1]

    def pair(self, man, women, weight):
        seen = self.random.sample(women, min(len(women), max(100, len(women) // 10)))
        woman = self.random.choices(seen, [weight(man, woman) for woman in seen])[0]
        women.remove(woman)
        man.partner, woman.partner = woman, man
        return woman

    def give(self, mother, child):
        mother.children.append(child)
        mother.partner.children.append(child)
        mother.since_birth = min(mother.since_birth, child.age)
        child.move(mother.house)

    def happens(self, yearly):
        return self.random.random() < 1 - (1 - yearly) ** self.dt

    def step(self):
        for person in self.people:
            person.age += self.dt
            person.since_birth += self.dt
        for person in self.people:
            is_new_adult = person.age - self.dt < 18 <= person.age
            if is_new_adult and any(other.age > person.age for other in person.house.occupants):
                person.move(self.empty_house(person.house.town))

        for woman in [p for p in self.people if not p.male and p.partner and p.age < 45]:
            if woman.since_birth >= 1 - 1e-9 and self.happens(self.fertility[int(woman.age)]):
                self.people.append(Human(0, self.random.random() < 0.5))
                self.give(woman, self.people[-1])
                self.counts["births"] += 1

        for person in list(self.people):
            rate, scaling = (0.00021, 14) if person.male else (0.00019, 15.5)
            if self.happens(min(0.0001 + rate * math.exp(person.age / scaling), 0.99)):
                self.people.remove(person)
                person.move(None)
                if person.partner:
                    person.partner.partner = None
                self.counts["deaths"] += 1

        for man in [p for p in self.people if p.male and p.partner]:
            if self.happens(0.06 * DIVORCE[math.ceil(man.age / 10) - 1]):
                man.partner.partner = None
                man.partner = None
                man.move(self.empty_house(man.house.town))
                self.counts["divorces"] += 1

        women = self.singles(male=False)
        for man in self.singles(male=True):
            if women and self.happens(0.7 * MARRIAGE[math.ceil(man.age / 10) - 1]):
                his, hers = man.house, self.pair(man, women, marriage_weight).house
                old, new = (hers, his) if len(his.occupants) >= len(hers.occupants) else (his, hers)
                self.counts["moves between towns"] += len(old.occupants) * (old.town != new.town)
                for occupant in list(old.occupants):
                    occupant.move(new)
                self.counts["marriages"] += 1
