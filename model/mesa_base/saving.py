"""Mesa's own part of a checkpoint: its clock, its random generators and its collected rows."""

from copy import deepcopy
from typing import Any

import mesa

from .steps import SteppedModel


class SavedModel(SteppedModel):
    """A Mesa model whose state can be given as plain values, and restored from them."""

    datacollector: mesa.DataCollector
    collector: mesa.DataCollector
    """The run's own rows. It is `datacollector` too, unless a subclass replaces that."""

    def mesa_state(self) -> dict[str, Any]:
        """The step count, Mesa's own generators and the collector's history."""
        collector = self.collector
        by_type = collector._agenttype_records
        return {
            "steps": self.steps,
            "rng": self.rng.bit_generator.state,
            "random": self.random.getstate(),
            "model_vars": collector.model_vars,
            "tables": collector.tables,
            "agent_columns": list(collector.agent_reporters),
            "agent_records": list(collector._agent_records.items()),
            "agenttype_records": [
                (step, {kind.__name__: rows for kind, rows in by_type[step].items()})
                for step in by_type
            ],
        }

    def restore_mesa(self, state: dict[str, Any], same_seed: bool) -> None:
        """Restore what `mesa_state` saved. The generators are restored only for the same seed."""
        self._count_steps(state["steps"])
        if same_seed:
            self.restore_generators(state)
        self._restore_collector(state)

    def restore_generators(self, state: dict[str, Any]) -> None:
        self.rng.bit_generator.state = state["rng"]
        version, words, spare = state["random"]
        self.random.setstate((version, tuple(words), spare))

    def _restore_collector(self, state: dict[str, Any]) -> None:
        """Give the collector its saved rows. A new reporter has None in those."""
        collector, rows = self.collector, len(state["model_vars"]["year"])
        for name in state["model_vars"]:
            if name not in collector.model_reporters:  # Keep its history without its code.
                collector.model_reporters[name] = _nothing
        for name in collector.model_reporters:
            collector.model_vars[name] = list(state["model_vars"].get(name, [None] * rows))
        collector.tables = deepcopy(state.get("tables", {}))
        if hasattr(collector, "_collection_steps"):
            vars(collector)["_collection_steps"] = [float(step) for step in range(rows)]
        if list(collector.agent_reporters) in ([], state["agent_columns"]):
            for name in state["agent_columns"]:
                collector.agent_reporters.setdefault(name, _nothing)
            collector._agent_records = {s: list(map(tuple, r)) for s, r in state["agent_records"]}
        kinds = {kind.__name__: kind for kind in collector.agenttype_reporters}
        collector._agenttype_records = {
            step: {kinds[name]: list(map(tuple, by_name[name])) for name in kinds.keys() & by_name}
            for step, by_name in state["agenttype_records"]
        }


def _nothing(_: object) -> None:
    """The reporter of a saved column whose function was not given again."""
