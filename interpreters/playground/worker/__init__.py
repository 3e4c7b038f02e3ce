"""What runs in the worker process. Users' text is parsed and run here, and never in the server."""
