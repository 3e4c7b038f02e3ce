"""Event engines: rules in a YAML file that answer a stream of JSON events. `combi events` runs them too."""

from interpreters.events.library import Engine, Outcome, load_engine

__all__ = ["Engine", "Outcome", "load_engine"]
