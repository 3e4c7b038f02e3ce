import asyncio

import pytest

from interpreters.playground.limits import Limits
from interpreters.playground.supervisor import Worker

GREEDY = """
import os
from combi import literal, or_

def fill(_):
    held = []
    while True:
        held.append(b"x" * 10_000)

parser = or_(literal("fill").apply(fill), literal("exit").apply(lambda _: os._exit(3)))
"""


def last_message(limits, request, *arguments):
    async def run():
        worker = await Worker.start(limits, list(arguments))
        try:
            messages = [message async for message in worker.run(request)]
            assert not worker.is_alive
            return messages[-1]
        finally:
            await worker.close()

    return asyncio.run(run())


def test_an_endless_run_is_stopped_at_the_limit_on_time():
    request = {"view": "lamb", "fields": {"source": "DEF f = LAM n . f n IN f 0", "why": False}}
    assert last_message(Limits(seconds=0.3), request) == {
        "kind": "done",
        "reason": "Stopped: a run may take 0.3 seconds.",
    }


@pytest.mark.parametrize(
    ("text", "reason"),
    [("fill", "Stopped: a run may use 100 MB of memory."), ("exit", "The worker process ended unexpectedly.")],
)
def test_a_run_that_fills_the_memory_or_crashes_still_ends(tmp_path, text, reason):
    (path := tmp_path / "greedy.py").write_text(GREEDY)
    request = {"view": "grammar", "fields": {"grammar": "", "input": text, "fromFile": True}}
    assert last_message(Limits(megabytes=100), request, f"{path}:parser")["reason"] == reason


def test_the_time_that_a_dialog_is_open_does_not_count():
    request = {"view": "macro", "fields": {"source": "ASK[(a)(b)]", "syntax": "bracket", "trim": False}}

    async def run():
        worker = await Worker.start(Limits(), [])
        try:
            # The first run gets the start of Python out of the way.
            for limits, wait in (Limits(), 0), (Limits(seconds=0.5), 0.8):
                worker._limits, messages = limits, []
                async for message in worker.run(request):
                    messages.append(message)
                    if message["kind"] == "dialog":
                        await asyncio.sleep(wait)
                        worker.answer({"value": {}})
            return messages
        finally:
            await worker.close()

    _, output, done = asyncio.run(run())
    assert (output["text"], done["reason"]) == ("T", None)
