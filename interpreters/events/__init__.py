"""Event engines: rules in a YAML file that answer a stream of JSON events. `combi events` runs them."""

__all__: list[str] = []
