"""Members that a model and its settings had in 0.2.0."""

from ..agents.handles import Handle
from ..model.mesa_base import ColumnModel
from ..model.settings import Settings


def _with_attributes(model: ColumnModel) -> set[Handle]:
    """The people and households to which a user has given attributes."""
    return {handles[id] for handles in model.handles for id in handles.attributes}


def _as_markdown(cls: type[Settings]) -> str:
    """The table of docs/settings.md."""
    rows = ["| Setting | Default | Range | Unit | Meaning |", "|---|---|---|---|---|"]
    for name, field in cls.model_json_schema()["properties"].items():
        limits = field.get("anyOf", [field])[0]
        allowed = ", ".join(map(str, limits.get("enum", [])))
        if "minimum" in limits:
            allowed = f"{limits['minimum']} to {limits.get('maximum', 'any')}"
        default = "" if field["default"] is None else f"`{field['default']}`"
        only = f"`{cls.preset_of(name)}` only. " if cls.preset_of(name) else ""
        meaning = cls.model_fields[name].description or ""
        cells = [f"`{name}`", default, allowed, field["unit"], only + meaning]
        rows.append(f"| {' | '.join(cells)} |")
    return "\n".join(rows) + "\n"


kept_handles = property(_with_attributes)
as_markdown = classmethod(_as_markdown)
