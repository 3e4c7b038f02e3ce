"""The peers of `examples/lua_parser.py`."""
