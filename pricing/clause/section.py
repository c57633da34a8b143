"""What all groups of fields in a tariff file have in common."""

from typing import Any

from pydantic import BaseModel, ConfigDict, model_validator


class Section(BaseModel):
    model_config = ConfigDict(extra="forbid", frozen=True, str_strip_whitespace=True)

    @model_validator(mode="before")
    @classmethod
    def _empty_is_unset(cls, data: Any) -> Any:
        """Treats an empty field as left out. One with a misspelt name stays, to be reported."""
        if not isinstance(data, dict):
            return data
        return {
            name: value
            for name, value in data.items()
            if value not in (None, "") or name not in cls.model_fields
        }
