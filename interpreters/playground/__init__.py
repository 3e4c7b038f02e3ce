"""A page in the browser on which to try grammars and the languages.

The page, in `static/`, asks for one run at a time over a WebSocket. `session` passes each request to a worker process,
whose code is in `worker/`, and passes its messages back. Every message is a JSON object with a `kind`.

| from    | kind       | what it says                                                        |
| page    | `run`      | the `view` to run, and the `fields` that the user filled in         |
| page    | `answer`   | the `value` that a dialog was closed with                           |
| page    | `stop`     | the worker is to be killed                                          |
| server  | `start`    | the examples, and the GRAMMAR of the command line if there is one   |
| server  | `file`     | that GRAMMAR has changed on disk                                    |
| worker  | `output`   | a piece of the result's `text`                                      |
| worker  | `problems` | errors and warnings, each with its `field`, `start` and `end`       |
| worker  | `panel`    | the `content` of the panel with this `name`                         |
| worker  | `dialog`   | a macro waits for an `answer`                                       |
| worker  | `imported` | for the server alone: a `path` that the grammar in Python relies on |
| either  | `done`     | the run is over, and the `reason` if it was cut short               |
"""
