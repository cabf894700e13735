"""Waiting for a condition. The deadlines are generous, since they only bound a failure."""

import asyncio
import time


def wait_for(condition, what="the condition", timeout_s=60):
    deadline = time.monotonic() + timeout_s
    while not (result := condition()):
        assert time.monotonic() < deadline, f"timed out waiting for {what}"
        time.sleep(0.02)
    return result


async def until(condition, what="the condition", timeout_s=60, every_s=0.01):
    deadline = time.monotonic() + timeout_s
    while not (result := condition()):
        assert time.monotonic() < deadline, f"timed out waiting for {what}"
        await asyncio.sleep(every_s)
    return result
