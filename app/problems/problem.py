"""What the service needs to know of a kind of problem."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass
from typing import Any, Generic, TypeVar

from pydantic import BaseModel

from app.problems.columns import with_rows
from app.problems.faults import Fault, InvalidInput, parse
from app.problems.fields import Document
from app.problems.options import Options
from app.problems.results import Evaluation

InstanceT = TypeVar("InstanceT", bound=BaseModel)
PlanT = TypeVar("PlanT", bound=BaseModel)


class NoParameters(Document):
    pass


@dataclass(frozen=True)
class Method:
    summary: str
    parameters: type[Document] = NoParameters
    refusals: Callable[[Any], Iterable[str]] = lambda instance: ()
    """Why the method cannot take an instance: one sentence a reason."""


@dataclass(frozen=True)
class Assessment:
    evaluation: Evaluation
    tables: dict[str, Any]
    """The plan with its derived tables, as JSON values or as Columns."""
    explanation: dict[str, Any] | None = None

    @property
    def plan(self) -> dict[str, Any]:
        """As JSON values alone."""
        return with_rows(self.tables)


class Problem(ABC, Generic[InstanceT, PlanT]):
    kind: str
    instance_model: type[InstanceT]
    plan_model: type[PlanT]
    methods: Mapping[str, Method]

    @abstractmethod
    def read_instance(self, document: Any) -> InstanceT:
        """Validate decoded JSON in full, or raise InvalidInput with every fault."""

    @abstractmethod
    def read_plan(self, instance: InstanceT, document: Any) -> PlanT:
        """Validate a plan's form and ids, or raise InvalidInput. Derived tables are accepted and ignored."""

    def read_start(self, instance: InstanceT, document: Any) -> tuple[PlanT, list[Fault]]:
        """A plan to start from, with a warning for each part of it that no longer fits the instance."""
        return self.read_plan(instance, document), []

    @abstractmethod
    def assess(self, instance: InstanceT, plan: PlanT) -> Assessment:
        """Score a plan from the instance alone, and describe it as a result does."""

    def evaluate(self, instance: InstanceT, plan: PlanT) -> Evaluation:
        """The score alone."""
        return self.assess(instance, plan).evaluation

    @abstractmethod
    def example(self) -> dict[str, Any]:
        """A small, filled-in instance."""

    @abstractmethod
    def size(self, instance: InstanceT) -> tuple[int, str]:
        """How many entries a solver's tables have, and in words what makes them so many."""

    def warnings(self, instance: InstanceT) -> list[Fault]:
        """What is allowed but probably not meant."""
        return []

    def to_store(self, document: Any) -> Any:
        """A valid document, with whatever its readers count on though its sender may leave it out."""
        return document

    def maximises(self, instance: InstanceT) -> bool:
        return False

    def read_parameters(self, instance: InstanceT, options: Options) -> Document:
        """Check that the method exists and takes this instance; places are relative to the options."""
        method = self.methods.get(options.method)
        if method is None:
            message = f"no method '{options.method}' for {self.kind}; use one of {', '.join(self.methods)}"
            raise InvalidInput([Fault(place="method", value=options.method, message=message)])
        if refusals := list(method.refusals(instance)):
            raise InvalidInput(Fault(place="method", value=options.method, message=reason) for reason in refusals)
        try:
            return parse(method.parameters, options.parameters)
        except InvalidInput as error:
            raise error.under("parameters") from None
