"""The words in which tables and plots speak of a problem's costs."""

from pydantic import Field

from gphh._support.validation import Model


class CostTerms(Model):
    """How a problem's costs are called.

    Attributes:
        unit: Of a cost, such as `minutes per order`; empty if it has none.
        parts: The names of the parts that sum to a cost, if it has any.
        baseline: What the champion is tested against; empty if there is nothing.
        instance: What one instance is called.
        definition: A sentence that says what the cost is.
    """

    unit: str = ""
    parts: list[str] = Field(default=[])
    baseline: str = "baseline"
    instance: str = "instance"
    definition: str = ""

    @property
    def axis(self) -> str:
        return self.unit or "cost"

    @property
    def in_unit(self) -> str:
        """To follow a noun, as in "cost in minutes"."""
        return self.unit and f" in {self.unit}"
